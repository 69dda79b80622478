// The two ways in which inputs reach a Runner a piece at a time: as chunks of bytes, or as JS values.

import type { Values } from "../driver/runner.ts";
import type { FilteredReader } from "../formats/filtered-reader.ts";
import type { Value } from "../jq-subset/value/value.ts";
import { Scanner } from "../tokenizer/scanner.ts";
import { fromJs } from "./from-js.ts";
import type { RunOptions } from "./options.ts";
import { readerFor } from "./reader.ts";

export interface Feed {
  readonly values: Values;
  /** Takes the next piece, which must stay as it is until `advance` gives false. */
  push(piece: unknown): void;
  /** Call it when `values` has run dry. False if it needs another piece. */
  advance(): boolean;
  /** No piece follows. */
  end(): void;
  close(): void;
}

/** A scanner has 6 MB of WebAssembly memory, which is slow to get and slow to be freed. */
const idleScanners: Scanner[] = [];
const MAX_IDLE_SCANNERS = 4;

export class ByteFeed implements Feed {
  readonly values: FilteredReader;
  private readonly scanners: Scanner[] = [];
  private chunk: Uint8Array = new Uint8Array(0);
  private taken = 0;

  constructor(options: RunOptions, countsLines: boolean) {
    this.values = readerFor(options, countsLines, () => {
      const scanner = idleScanners.pop() ?? new Scanner();
      this.scanners.push(scanner);
      return scanner;
    });
  }

  push(piece: unknown): void {
    const chunk = bytesOf(piece);
    if (chunk === undefined) throw new TypeError(`a chunk of input must be a Uint8Array, not of type ${typeof piece}`);
    this.chunk = chunk;
    this.taken = 0;
  }

  advance(): boolean {
    if (this.taken >= this.chunk.length) return false;
    const space = this.values.space();
    const part = this.chunk.subarray(this.taken, this.taken + space.length);
    space.set(part);
    this.taken += part.length;
    this.values.commit(part.length);
    return true;
  }

  end(): void {
    this.values.end();
    this.values.endInput();
  }

  close(): void {
    for (const scanner of this.scanners.splice(0)) {
      // The listener would keep this run's state alive.
      scanner.watchUtf8(undefined);
      if (idleScanners.length < MAX_IDLE_SCANNERS) idleScanners.push(scanner);
    }
  }
}

export class ValueFeed implements Feed {
  readonly values = this;
  private waiting: Value | undefined = undefined;

  next(): Value | undefined {
    const value = this.waiting;
    this.waiting = undefined;
    return value;
  }

  push(piece: unknown): void {
    this.waiting = fromJs(piece);
  }

  advance(): boolean {
    return false;
  }

  end(): void {}

  close(): void {}
}

/** Any view or buffer, from any realm, as bytes. */
export function bytesOf(input: unknown): Uint8Array | undefined {
  if (input instanceof Uint8Array) return input;
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  // `instanceof` would miss the buffers of another realm; the tag shows what the casts claim.
  const isBuffer = (input as ArrayBuffer | undefined)?.[Symbol.toStringTag] === "ArrayBuffer";
  return isBuffer ? new Uint8Array(input as ArrayBuffer) : undefined;
}
