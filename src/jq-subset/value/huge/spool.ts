import { ByteWriter } from "../print/byte-writer.ts";

/** Room outside memory, for bytes that are read again. Each method does all of its work before it returns. */
export interface TemporaryStorage {
  write(bytes: Uint8Array, position: number): void;
  /** Fills `into` with bytes that have been written. */
  read(into: Uint8Array, position: number): void;
  close?(): void;
}

/** Bytes that can be read again, by position. */
export type Shelf = Pick<TemporaryStorage, "read">;

/** Bytes could not be put aside, or read again as they were. The message is fit for a user. */
export class StorageError extends Error {
  override readonly name = "StorageError";
}

export interface SpoolOptions {
  /** Without it, all stays in memory. */
  readonly storage?: (() => TemporaryStorage) | undefined;
  /** How much stays in memory if there is storage. */
  readonly spoolBytes: number;
}

const BLOCK_BYTES = 1 << 18;

function reporting<T>(action: () => T): T {
  try {
    return action();
  } catch (cause) {
    if (cause instanceof StorageError) throw cause;
    throw new StorageError(`temporary storage failed: ${cause instanceof Error ? cause.message : cause}`, { cause });
  }
}

/** Keeps what is written to `out`: the start of it in memory, and the rest in storage. */
export class Spool implements Shelf {
  readonly out = new ByteWriter().spillingAt(BLOCK_BYTES, (bytes) => this.put(bytes));
  private readonly options: SpoolOptions;
  private readonly blocks: Uint8Array[] = [];
  private inMemory = 0;
  private inStorage = 0;
  private storage: TemporaryStorage | undefined;
  private wasRefused = false;

  constructor(options: SpoolOptions) {
    this.options = options;
  }

  get length(): number {
    return this.inMemory + this.inStorage + this.out.length;
  }

  get memoryBytes(): number {
    return this.inMemory;
  }

  /** Whether there is storage to be had. */
  get hasStorage(): boolean {
    try {
      if (!this.wasRefused) this.storage ??= this.options.storage?.();
    } catch {
      // It is asked for again, and reported, if the bytes turn out not to fit in memory.
      this.wasRefused = true;
    }
    return this.storage !== undefined;
  }

  read(into: Uint8Array, position: number): void {
    const { out } = this;
    if (position + into.length > this.inMemory + this.inStorage) {
      this.put(out.bytes.subarray(0, out.length));
      out.length = 0;
    }
    let filled = 0;
    for (let at = position; filled < into.length && at < this.inMemory; at = position + filled) {
      const start = at % BLOCK_BYTES;
      const count = Math.min(into.length - filled, BLOCK_BYTES - start, this.inMemory - at);
      into.set(this.blocks[Math.floor(at / BLOCK_BYTES)].subarray(start, start + count), filled);
      filled += count;
    }
    if (filled < into.length)
      reporting(() => this.storage?.read(into.subarray(filled), position + filled - this.inMemory));
  }

  close(): void {
    this.storage?.close?.();
    this.storage = undefined;
    this.blocks.length = 0;
  }

  private put(bytes: Uint8Array): void {
    const { storage, spoolBytes } = this.options;
    if (storage !== undefined && (this.inStorage > 0 || this.inMemory + bytes.length > spoolBytes)) {
      reporting(() => {
        this.storage ??= storage();
        this.storage.write(bytes, this.inStorage);
      });
      this.inStorage += bytes.length;
      return;
    }
    for (let taken = 0; taken < bytes.length; ) {
      const start = this.inMemory % BLOCK_BYTES;
      if (start === 0) this.blocks.push(new Uint8Array(BLOCK_BYTES));
      const part = bytes.subarray(taken, taken + BLOCK_BYTES - start);
      this.blocks[this.blocks.length - 1].set(part, start);
      this.inMemory += part.length;
      taken += part.length;
    }
  }
}
