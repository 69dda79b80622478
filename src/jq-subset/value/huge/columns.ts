// `group_by(.k) | map(map(.x) | add)` would read every row again, group by group. So `.x` is worked out as each row
// first goes by, and kept in a column. A column only saves work: if its filter fails, meets invalid UTF-8, or gives
// anything but short scalars or the row itself, or too many different ones, it is given up. The rows are then read again.

import { ByteString } from "../bytes/byte-string.ts";
import { ContainerSpan, StringSpan } from "../bytes/span.ts";
import type { Large } from "../large.ts";
import { NumberLiteral } from "../number.ts";
import { asString, holdsNothing, type Value } from "../value.ts";
import { KeyCollector, PackedNumbers } from "./packed-arrays.ts";

// No other cell is an array.
const NO_OUTPUT: Value = [];
const SAME_ROW: Value = [null];
const MAX_TEXT_LENGTH = 64;
/** For the cells that are not packed. */
const MAX_LISTED_BYTES = 16 << 20;
/** Fewer numbers are given as an ordinary array. */
const MANY_NUMBERS = 256;

function cellOf(output: Value | undefined, row: Value): Value | undefined {
  if (output === undefined) return NO_OUTPUT;
  if (output === row && typeof row === "object" && row !== null) return SAME_ROW;
  const text = asString(output);
  if (text === undefined) return holdsNothing(output) ? output : undefined;
  // Bytes that are not UTF-8 stay whole for a decoder.
  return text.length > MAX_TEXT_LENGTH || text.includes("\ufffd") ? undefined : text;
}

/** On the heap, roughly. */
function bytesOf(cell: Value): number {
  return typeof cell === "string" ? 64 + cell.length : cell instanceof NumberLiteral ? 64 : 8;
}

function refuse(): never {
  throw new Error("a warning must wait for its turn");
}

export class Column {
  readonly id: object;
  private readonly evaluate: (row: Value) => Value | undefined;
  private readonly cells = new KeyCollector();
  private listedBytes = 0;

  /** Of a ColumnFilter. */
  constructor(id: object, evaluate: Column["evaluate"]) {
    this.id = id;
    this.evaluate = evaluate;
  }

  /** False if the column must be given up. */
  add(row: Value): boolean {
    const cell = this.cellFor(row);
    if (cell === undefined) return false;
    if (this.cells.add(cell)) this.listedBytes += bytesOf(cell);
    return this.listedBytes <= MAX_LISTED_BYTES;
  }

  private cellFor(row: Value): Value | undefined {
    const source =
      row instanceof ContainerSpan || row instanceof StringSpan || row instanceof ByteString ? row.source : undefined;
    const warn = source?.onInvalidUtf8;
    try {
      if (source !== undefined) source.onInvalidUtf8 = refuse;
      return cellOf(this.evaluate(row), row);
    } catch {
      // It happens again in its turn, if the query gets that far.
      return undefined;
    } finally {
      if (source !== undefined) source.onInvalidUtf8 = warn;
    }
  }

  /** The filter's outputs for the rows at these positions; undefined if some are rows and some are not. */
  outputsAt(rows: Large, positions: Uint32Array): Value | undefined {
    const cells = this.cells.finish();
    if (cells instanceof PackedNumbers && positions.length >= MANY_NUMBERS) return cells.picked(positions);
    const outputs: Value[] = [];
    const selected: number[] = [];
    for (const position of positions) {
      const cell = cells.child(position);
      if (!Array.isArray(cell)) outputs.push(cell);
      else if (cell.length > 0) selected.push(position);
    }
    if (selected.length === 0) return outputs;
    return outputs.length === 0 ? rows.select(new Uint32Array(selected)) : undefined;
  }
}
