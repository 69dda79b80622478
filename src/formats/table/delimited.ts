// CSV and TSV, in which text stays text for a spreadsheet.

import { kindOf, type Value } from "../../jq-subset/value/value.ts";
import type { OutputSettings } from "../writer.ts";
import type { Layout } from "./gathering-writer.ts";
import { cellText } from "./records.ts";

/** Spreadsheets run a cell that starts with one of these. East Asian ones take the full-width forms too. */
const SIGNS = "-=+@－＝＋＠";
/** Some trim white space or drop NULs first. */
const FORMULA = new RegExp(String.raw`^(?:[\t\r]|[\s\0]*[${SIGNS}])`);
/** A spreadsheet may also split a line at `;`, a tab or `|`, and what follows would then start a cell. */
const NEEDS_QUOTES = new RegExp(String.raw`[",\r\n]|[;\t|][\0\p{Zs}\v\f\ufeff]*[${SIGNS}]`, "u");
/** TSV has no quoting, but to a spreadsheet this opens a quoted cell, which runs on over tabs and lines. */
const OPENING_QUOTE = /^\s*"/;
const TSV_SPECIALS = /[\t\r\n\\]/g;
const TSV_ESCAPES: Readonly<Record<string, string>> = { "\t": "\\t", "\r": "\\r", "\n": "\\n", "\\": "\\\\" };

function csvCell(text: string): string {
  const guarded = FORMULA.test(text) ? `'${text}` : text;
  return NEEDS_QUOTES.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

function tsvCell(text: string): string {
  const guarded = FORMULA.test(text) || OPENING_QUOTE.test(text) ? `'${text}` : text;
  return guarded.replace(TSV_SPECIALS, (special) => TSV_ESCAPES[special]);
}

export class DelimitedLayout implements Layout {
  readonly name: "CSV" | "TSV";
  private readonly settings: OutputSettings;

  constructor(name: "CSV" | "TSV", settings: OutputSettings) {
    this.name = name;
    this.settings = settings;
  }

  cell(value: Value): string {
    const text = cellText(value, this.settings);
    return kindOf(value) === "number" ? text : this.name === "CSV" ? csvCell(text) : tsvCell(text);
  }

  head(names: readonly string[] | undefined): string[] {
    return names === undefined ? [] : [this.line(names.map((name) => this.cell(name)))];
  }

  line(cells: readonly string[]): string {
    if (this.name === "TSV") return cells.join("\t");
    // Readers of CSV drop an empty line.
    return cells.length === 1 && cells[0] === "" ? '""' : cells.join(",");
  }
}
