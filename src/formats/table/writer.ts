import { NumberLiteral } from "../../jq-subset/value/number.ts";
import { describe } from "../../jq-subset/value/operations/raise.ts";
import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import { stringify } from "../../jq-subset/value/print/stringify.ts";
import { asString, force, JqObject, sortedKeys, type Value } from "../../jq-subset/value/value.ts";
import { COMMA, LINE_FEED, TAB } from "../../text/ascii.ts";
import type { Writer, WriterOptions } from "../writer.ts";
import { OutputError } from "../writer.ts";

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

/** Writes objects or arrays as rows of CSV or TSV. */
export class TableWriter implements Writer {
  private readonly out: ByteWriter;
  private readonly format: "csv" | "tsv";
  private readonly sortKeys: boolean;
  private readonly mayWriteHeader: boolean;
  /** A row is made here first, so that a failure leaves no part of it in the output. */
  private readonly row = new ByteWriter();
  /** By key, from the first object. */
  private columns: Map<string, number> | undefined;

  constructor(out: ByteWriter, format: "csv" | "tsv", { sortKeys = false, shared }: WriterOptions) {
    this.out = out;
    this.format = format;
    this.sortKeys = sortKeys;
    this.mayWriteHeader = shared === undefined;
    if (Array.isArray(shared)) this.columns = new Map(shared.map((key, column) => [key, column]));
  }

  share(): string[] | null {
    return this.columns === undefined ? null : [...this.columns.keys()];
  }

  write(value: Value): void {
    const { row } = this;
    const record = force(value);
    row.length = 0;
    row.limit = this.out.limit;
    if (Array.isArray(record)) this.writeRow(record);
    else if (record instanceof JqObject) this.writeObject(record);
    else throw new OutputError(`${describe(value)} cannot be a ${this.name} row: it takes an object or an array`);
    this.out.append(row.bytes.subarray(0, row.length));
  }

  private get name(): string {
    return this.format.toUpperCase();
  }

  private writeObject(record: JqObject): void {
    const { keys, values } = record;
    let { columns } = this;
    if (columns === undefined) {
      if (!this.mayWriteHeader) throw new OutputError("only the first writer may write the header");
      const header = this.sortKeys ? sortedKeys(record) : keys;
      columns = new Map(header.map((key, column) => [key, column]));
      this.writeRow(header);
    }
    const cells: Value[] = new Array(columns.size).fill(null);
    for (let slot = 0; slot < keys.length; slot++) {
      const column = columns.get(keys[slot]);
      if (column === undefined) {
        throw new OutputError(
          `the key ${stringify(keys[slot])} is not in the ${this.name} header, which comes from the first object; ` +
            "name the columns in the filter, as in {a, b}",
        );
      }
      cells[column] = values[slot];
    }
    this.writeRow(cells);
    this.columns = columns;
  }

  private writeRow(cells: readonly Value[]): void {
    const { row } = this;
    const start = row.length;
    for (let column = 0; column < cells.length; column++) {
      if (column > 0) row.byte(this.format === "csv" ? COMMA : TAB);
      this.writeCell(cells[column]);
    }
    // Readers of CSV drop an empty line.
    if (row.length === start && cells.length === 1 && this.format === "csv") row.text('""');
    row.byte(LINE_FEED);
  }

  private writeCell(cell: Value): void {
    if (typeof cell === "number" || cell instanceof NumberLiteral) {
      if (!Number.isNaN(cell)) this.row.number(cell);
    } else if (cell !== null) {
      const text = asString(cell) ?? stringify(cell, { sortKeys: this.sortKeys });
      this.row.text(this.format === "csv" ? csvCell(text) : tsvCell(text));
    }
  }
}

function csvCell(text: string): string {
  const guarded = FORMULA.test(text) ? `'${text}` : text;
  return NEEDS_QUOTES.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

function tsvCell(text: string): string {
  const guarded = FORMULA.test(text) || OPENING_QUOTE.test(text) ? `'${text}` : text;
  return guarded.replace(TSV_SPECIALS, (special) => TSV_ESCAPES[special]);
}
