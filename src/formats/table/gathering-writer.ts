// A table that cannot be begun until all of its rows are known. They wait in a spool.

import { Spool } from "../../jq-subset/value/huge/spool.ts";
import type { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import type { JqObject, Value } from "../../jq-subset/value/value.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import type { Writer, WriterOptions } from "../writer.ts";
import { headerOf, MAX_COLUMNS, recordOf, tooManyColumns } from "./records.ts";

/** How a table looks. Lines have no line feed. */
export interface Layout {
  /** For a message. */
  readonly name: string;
  /** `column` is the number of an object's key, or else an array's index. */
  cell(value: Value, column: number, isKeyed: boolean): string;
  /** The lines above the rows. No `names` if there has been no object; `order` has the number of each. */
  head(names: readonly string[] | undefined, order: readonly number[]): Iterable<string>;
  line(cells: readonly string[]): string;
}

/** For an object, the number of each cell's key. */
type HeldRow = [cells: string[], columns?: number[]];

/** Rows are spooled as JSON, about this many characters at a time. */
const BATCH_LENGTH = 1 << 16;

export class GatheringWriter implements Writer {
  private readonly out: ByteWriter;
  private readonly layout: Layout;
  private readonly options: WriterOptions;
  /** Each key's number, in the order in which they were first seen. Undefined until there has been an object. */
  private columns: Map<string, number> | undefined = undefined;
  private batch: HeldRow[] = [];
  private batchLength = 0;
  private spool: Spool | undefined = undefined;
  private readonly batchEnds: number[] = [];
  private lines: Iterator<string> | undefined = undefined;

  constructor(out: ByteWriter, layout: Layout, options: WriterOptions) {
    this.out = out;
    this.layout = layout;
    this.options = options;
  }

  write(value: Value): void {
    const { layout } = this;
    const record = recordOf(value, layout.name, this.options);
    const row: HeldRow = Array.isArray(record)
      ? [record.map((cell, index) => layout.cell(cell, index, false))]
      : this.keyedRow(record);
    this.batch.push(row);
    this.batchLength += row[0].reduce((length, cell) => length + cell.length + 8, 8);
    if (this.batchLength >= BATCH_LENGTH) this.putAside();
  }

  finish(): boolean {
    this.lines ??= this.allLines();
    const { done, value } = this.lines.next();
    if (!done) this.out.text(`${value}\n`);
    return !done;
  }

  close(): void {
    this.spool?.close();
  }

  private keyedRow({ keys, values }: JqObject): HeldRow {
    const columns = this.columns ?? new Map<string, number>();
    let count = columns.size;
    const numbers = keys.map((key) => columns.get(key) ?? count++);
    if (count > MAX_COLUMNS) throw tooManyColumns();
    const cells = values.map((cell, slot) => this.layout.cell(cell, numbers[slot], true));
    if (count > columns.size) for (const [slot, key] of keys.entries()) columns.set(key, numbers[slot]);
    this.columns = columns;
    return [cells, numbers];
  }

  private putAside(): void {
    const { storage, spoolBytes = Number.POSITIVE_INFINITY } = this.options;
    this.spool ??= new Spool({ storage, spoolBytes });
    this.spool.out.text(JSON.stringify(this.batch));
    this.batchEnds.push(this.spool.length);
    this.batch = [];
    this.batchLength = 0;
  }

  private *heldRows(): Generator<HeldRow> {
    let start = 0;
    for (const end of this.batchEnds) {
      const bytes = new Uint8Array(end - start);
      this.spool?.read(bytes, start);
      yield* JSON.parse(decodeUtf8(bytes, 0, bytes.length));
      start = end;
    }
    yield* this.batch;
  }

  private *allLines(): Generator<string> {
    const { layout, columns } = this;
    const names = columns && headerOf(columns.keys(), this.options);
    const order = names?.map((name) => columns?.get(name) ?? 0) ?? [];
    const places = new Int32Array(order.length);
    for (const [place, column] of order.entries()) places[column] = place;
    yield* layout.head(names, order);
    for (const [cells, numbers] of this.heldRows()) {
      const placed: string[] = numbers === undefined ? cells : new Array(order.length).fill("");
      for (let slot = 0; numbers !== undefined && slot < cells.length; slot++)
        placed[places[numbers[slot]]] = cells[slot];
      yield layout.line(placed);
    }
  }
}
