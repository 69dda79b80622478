// `group_by(.k) | map(map(.x) | add)` would read every row again, group by group. So `.x` is worked out as each row
// first goes by, and kept in a column. A column only saves work: if its filter fails, or gives anything but a short
// scalar or the row itself, it is given up, and the rows are read again after all.
import type { Large } from "../large.ts";
import { NumberLiteral } from "../number.ts";
import { asString, type Value } from "../value.ts";
import { KeyCollector, PackedNumbers } from "./packed-keys.ts";
import type { ColumnFilter } from "./uses.ts";

// No jq string has a lone surrogate.
const NO_OUTPUT = "\ud800";
const SAME_ROW = "\ud801";
const MAX_TEXT_LENGTH = 64;
/** Fewer numbers are given as an ordinary array. */
const MANY_NUMBERS = 256;

function cellOf(output: Value | undefined, row: Value): Value | undefined {
  if (output === undefined) return NO_OUTPUT;
  if (typeof output !== "object" || output === null || output instanceof NumberLiteral)
    return typeof output === "string" && output.length > MAX_TEXT_LENGTH ? undefined : output;
  if (output === row) return SAME_ROW;
  const text = asString(output);
  // Bytes that are not UTF-8 stay whole for a decoder.
  return text === undefined || text.includes("\ufffd") ? undefined : cellOf(text, row);
}

export class Column {
  readonly id: object;
  private readonly evaluate: (row: Value) => Value | undefined;
  private readonly cells = new KeyCollector();

  constructor(filter: ColumnFilter) {
    this.id = filter.id;
    this.evaluate = filter.start();
  }

  /** False if the column must be given up. */
  add(row: Value): boolean {
    const cell = this.cellFor(row);
    if (cell !== undefined) this.cells.add(cell);
    return cell !== undefined;
  }

  private cellFor(row: Value): Value | undefined {
    try {
      return cellOf(this.evaluate(row), row);
    } catch {
      // It happens again in its turn, if the query gets that far.
      return undefined;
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
      if (cell === SAME_ROW) selected.push(position);
      else if (cell !== NO_OUTPUT) outputs.push(cell);
    }
    if (selected.length === 0) return outputs;
    return outputs.length === 0 ? rows.select(new Uint32Array(selected)) : undefined;
  }
}
