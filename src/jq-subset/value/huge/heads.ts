import { lastWhere } from "../bisect.ts";
import type { Holder, Value } from "../value.ts";
import { doubled, PackedValues } from "./packed-values.ts";
import type { Projection } from "./projection.ts";

const MAX_BYTES = 64 << 20;

/** The first row of each group, so that `.[0]` of very many groups does not take a read of the file for each. */
export class Heads implements Holder {
  private readonly rows = new PackedValues();
  private indices = new Uint32Array(8);
  /** The last row that has been read, and how much of it is used. */
  private index = -1;
  private row: Value = null;
  private projection: Projection | undefined = undefined;

  holds(): readonly unknown[] {
    return [this.rows, this.row];
  }

  offer(index: number, row: Value, projection: Projection): void {
    this.index = index;
    this.row = row;
    this.projection = projection;
  }

  /** A row that has gone by, is large, or comes once there are too many, is left where it is. */
  keep(index: number): void {
    const { rows, projection } = this;
    if (index !== this.index || projection === undefined || rows.byteLength > MAX_BYTES) return;
    if (!rows.addIfSmall(this.row, projection)) return;
    if (rows.length > this.indices.length) this.indices = doubled(this.indices, Uint32Array);
    this.indices[rows.length - 1] = index;
  }

  child(index: number): Value | undefined {
    const { rows, indices } = this;
    const at = lastWhere(rows.length, (place) => indices[place] <= index);
    return at >= 0 && indices[at] === index ? rows.child(at) : undefined;
  }
}
