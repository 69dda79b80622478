// CSV and TSV, in which text stays text for a spreadsheet.

import { writeText } from "../../jq-subset/value/bytes/built-text.ts";
import { NumberLiteral } from "../../jq-subset/value/number.ts";
import { isAsciiWithout } from "../../jq-subset/value/operations/strings.ts";
import type { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import { kindOf, type Value } from "../../jq-subset/value/value.ts";
import { COMMA, LINE_FEED, TAB } from "../../text/ascii.ts";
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

/** For each ASCII byte: 1 if a cell that starts with it may need a guard, and 2 if one that has it anywhere may. */
const CARE = Uint8Array.from({ length: 128 }, (_, byte) => {
  const character = String.fromCharCode(byte);
  return /[,;|]/.test(character) ? 2 : Number(character === " " || SIGNS.includes(character));
});

function isPlainCell(cell: Value): boolean {
  if (typeof cell === "number" || cell instanceof NumberLiteral || cell === null) return !Number.isNaN(cell);
  return isAsciiWithout(cell, CARE);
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

  /** Writes the line, if its cells are numbers, nulls and strings whose bytes can be copied as they are. */
  writeIfPlain(out: ByteWriter, cells: readonly Value[]): boolean {
    if (cells.length < 2 || !cells.every(isPlainCell)) return false;
    const separator = this.name === "CSV" ? COMMA : TAB;
    for (let at = 0; at < cells.length; at++) {
      const cell = cells[at];
      if (typeof cell === "number" || cell instanceof NumberLiteral) out.number(cell);
      else if (cell !== null) writeText(out, cell);
      out.byte(at + 1 < cells.length ? separator : LINE_FEED);
    }
    return true;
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
