import type { Place } from "../../jq-subset/value/huge/kept-children.ts";
import type { Shelf } from "../../jq-subset/value/huge/spool.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import type { Position } from "../../tokenizer/json-error.ts";
import type { Advice, Boundary, Reader, ReaderOptions, Start } from "../reader.ts";
import { adviceOn } from "./advice.ts";
import { Records } from "./records.ts";
import type { ScanWindow } from "./window.ts";
import { errorOf, NO_ROOT } from "./window.ts";

/** Reads UTF-8 JSON values, in any mix of layouts, as lazy values. The first damage ends it. */
export class JsonReader implements Reader {
  private readonly options: ReaderOptions;
  private readonly records: Records;
  private readonly window: ScanWindow;
  private endsEarly = false;

  constructor(options: ReaderOptions = {}) {
    this.options = options;
    this.records = new Records(options, () => this.throwDamage());
    this.window = this.records.window;
  }

  get isInArray(): boolean {
    return this.records.isInArray;
  }

  get hasInvalidUtf8(): boolean {
    return this.window.hasInvalidUtf8;
  }

  get hasLeftArray(): boolean {
    return this.records.hasLeftArray;
  }

  begin(start: Start): void {
    this.endsEarly = start.endsEarly === true;
    this.records.begin(start);
  }

  backedBy(file: Shelf): void {
    this.records.backedBy(file);
  }

  storedBytes(): Place["file"] {
    return this.records.storedBytes;
  }

  space(): Uint8Array {
    return this.window.space();
  }

  commit(count: number): void {
    this.window.commit(count);
  }

  end(): void {
    if (!(this.endsEarly && this.records.isInArray && this.window.isBetweenRoots)) this.window.end();
  }

  next(): Value | undefined {
    const { records, window } = this;
    while (records.open !== undefined) if (!records.pump()) return undefined;
    for (let entry = window.next(); entry !== NO_ROOT; entry = window.next()) {
      const record = records.recordAt(entry);
      if (record !== undefined) return record;
    }
    this.throwDamage();
    return records.hugeRecord();
  }

  private throwDamage(): false {
    const { damage } = this.window;
    if (damage !== undefined) throw errorOf(damage);
    return false;
  }

  lineNumber(): number {
    return this.window.lineNumber();
  }

  lastLine(): number {
    return this.window.lastLine;
  }

  position(): Position | undefined {
    return this.records.position();
  }

  place(): Place {
    return this.records.place();
  }

  advice(): Advice | undefined {
    const { window } = this;
    if (window.damage === undefined) return undefined;
    const { bytes, column } = window.damagedLine(window.damage);
    return adviceOn(column === 1 ? bytes : bytes.subarray(0, 0), window.damage, window.isInTopArray, this.options);
  }

  lead(): Uint8Array | undefined {
    return this.window.lead();
  }

  boundary(): Boundary | undefined {
    return this.window.boundary();
  }

  jumpTo(position: Position): void {
    this.records.jumpTo(position);
  }

  close(): void {
    this.records.close();
  }
}
