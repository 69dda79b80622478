// `--to table`: columns that line up, for a person.

import { kindOf, type Value } from "../../jq-subset/value/value.ts";
import { GatheringWriter, type Layout } from "../table/gathering-writer.ts";
import { cellText } from "../table/records.ts";
import type { OutputFormat, WriterOptions } from "../writer.ts";
import { clip, GAP, padded, visible, widthOf } from "./cells.ts";

/** A longer cell pushes its own row out of line, so that it does not pad all the others. */
const MOST_WIDTH = 200;
/** No column is cut to less, even if the table is then too wide. */
const LEAST_WIDTH = 8;

interface Column {
  width: number;
  /** The width of its widest number. Numbers are never cut. */
  numberWidth: number;
  hasText: boolean;
}

const newColumn = (): Column => ({ width: 0, numberWidth: 0, hasText: false });

/** Narrows the widest columns until all fit in `room`. */
function narrow(columns: readonly Column[], room: number): void {
  const capped = ({ width, numberWidth }: Column, cap: number): number => Math.max(Math.min(width, cap), numberWidth);
  const total = (cap: number): number =>
    columns.reduce((sum, column) => sum + capped(column, cap) + GAP.length, -GAP.length);
  let cap = Math.max(room, LEAST_WIDTH);
  while (cap > LEAST_WIDTH && total(cap) > room) cap--;
  for (const column of columns) column.width = capped(column, cap);
}

class AlignedLayout implements Layout {
  readonly name = "table";
  private readonly options: WriterOptions;
  /** Of objects' keys, by their numbers, and of arrays' elements. */
  private readonly keyed: Column[] = [];
  private columns: Column[] = [];

  constructor(options: WriterOptions) {
    this.options = options;
  }

  cell(value: Value, column: number, isKeyed: boolean): string {
    const text = visible(cellText(value, this.options));
    const columns = isKeyed ? this.keyed : this.columns;
    while (columns.length <= column) columns.push(newColumn());
    const measured = columns[column];
    const most = this.options.width ?? MOST_WIDTH;
    const width = Math.min(widthOf(text, most), most + 1);
    measured.width = Math.max(measured.width, width);
    if (kindOf(value) === "number") measured.numberWidth = Math.max(measured.numberWidth, width);
    else measured.hasText ||= text !== "";
    return text;
  }

  *head(names: readonly string[] | undefined, order: readonly number[]): Generator<string> {
    const header = names?.map(visible);
    const { columns } = this;
    for (const [place, name] of header?.entries() ?? []) {
      const keyed = this.keyed[order[place]] ?? newColumn();
      const { width, numberWidth, hasText } = columns[place] ?? newColumn();
      columns[place] = {
        width: Math.max(width, keyed.width, Math.min(widthOf(name), MOST_WIDTH), 1),
        numberWidth: Math.max(numberWidth, keyed.numberWidth),
        hasText: hasText || keyed.hasText,
      };
    }
    if (this.options.width !== undefined) narrow(columns, this.options.width);
    if (header === undefined) return;
    yield this.line(header);
    yield this.line(header.map((_, place) => "-".repeat(columns[place].width)));
  }

  line(cells: readonly string[]): string {
    const isCut = this.options.width !== undefined;
    const texts = cells.map((cell, place) => {
      const { width, numberWidth, hasText } = this.columns[place];
      return padded(isCut ? clip(cell, width) : cell, width, numberWidth > 0 && !hasText);
    });
    return texts.join(GAP).trimEnd();
  }
}

export const alignedOutput: OutputFormat = {
  open: (out, options) => new GatheringWriter(out, new AlignedLayout(options), options),
};
