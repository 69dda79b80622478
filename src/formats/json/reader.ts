import { valueAt } from "../../jq-subset/value/bytes/span.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import type { Reader } from "../reader.ts";
import { NO_ROOT, RootReader, type RootReaderOptions } from "./window.ts";

/** Reads UTF-8 JSON values, in any mix of layouts, as lazy values. A Runner looks after their lifetimes. */
export class JsonReader implements Reader {
  readonly roots: RootReader;
  private fileEnded = false;

  constructor(options: RootReaderOptions = {}) {
    this.roots = new RootReader(options);
  }

  space(): Uint8Array {
    if (this.fileEnded) this.roots.restart(0);
    this.fileEnded = false;
    return this.roots.space();
  }

  commit(count: number): void {
    this.roots.commit(count);
  }

  end(): void {
    this.fileEnded = true;
    this.roots.end();
  }

  next(): Value | undefined {
    const { roots } = this;
    const entry = roots.next();
    return entry === NO_ROOT ? undefined : valueAt(roots.source, roots.tape, entry);
  }

  lineNumber(): number {
    return this.roots.lineNumber();
  }
}
