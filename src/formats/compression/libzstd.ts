// libzstd's streaming decoder in WebAssembly, and the memory that its users share.
import zstdModule from "#zstd";

interface Exports {
  readonly memory: WebAssembly.Memory;
  malloc(bytes: number): number;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): number;
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

/** Room for a block and the next block's header. */
const SCRATCH_BYTES = (1 << 17) + 16;
/**
 * An instance's memory never shrinks, and a context that is abandoned is never freed. So an instance that has grown
 * past this gets no new users, and is collected with its last.
 */
const RETIRING_BYTES = 64 << 20;

// The words of a ZSTD_inBuffer and of a ZSTD_outBuffer, which lie side by side. Both point to the scratch area.
const INPUT = 0;
const OUTPUT = 3;
const SIZE = 1;
const POSITION = 2;
const WORDS = 6;

let current: Libzstd | undefined;

/** Nothing of a user's stays in the scratch area between calls, so any number of them can take turns. */
export class Libzstd {
  private readonly exports: Exports;
  private readonly buffers: number;
  private readonly scratch: number;
  private heap!: Uint8Array;
  private words!: Uint32Array;
  /** Of the last call: about how many bytes to give next; 0 at the end of a frame; or an error's code, negated. */
  status = 0;

  static shared(): Libzstd {
    current ??= new Libzstd();
    return current;
  }

  private constructor() {
    const env = { emscripten_notify_memory_growth: () => this.onGrowth() };
    // WebAssembly's exports have no types.
    this.exports = new WebAssembly.Instance(zstdModule(), { env }).exports as unknown as Exports;
    this.buffers = this.exports.malloc(4 * WORDS);
    this.scratch = this.exports.malloc(SCRATCH_BYTES);
    this.onGrowth();
    this.words[INPUT] = this.words[OUTPUT] = this.scratch;
  }

  private onGrowth(): void {
    const { buffer } = this.exports.memory;
    this.heap = new Uint8Array(buffer);
    this.words = new Uint32Array(buffer, this.buffers, WORDS);
    if (current === this && buffer.byteLength > RETIRING_BYTES) current = undefined;
  }

  /** 0 if there is no memory for one. */
  createContext(): number {
    return this.exports.ZSTD_createDCtx();
  }

  freeContext(context: number): void {
    this.exports.ZSTD_freeDCtx(context);
  }

  /**
   * Decodes up to one block, and gives the count of bytes used. A call that fails does not say what it has written, so
   * this one has no room to write: the block waits for `drain`, which cannot fail.
   */
  feed(context: number, bytes: Uint8Array): number {
    const part = bytes.subarray(0, SCRATCH_BYTES);
    this.heap.set(part, this.scratch);
    this.call(context, part.length, 0);
    return this.words[INPUT + POSITION];
  }

  drain(context: number, into: Uint8Array): number {
    this.call(context, 0, Math.min(into.length, SCRATCH_BYTES));
    const count = this.words[OUTPUT + POSITION];
    into.set(this.heap.subarray(this.scratch, this.scratch + count));
    return count;
  }

  private call(context: number, inputBytes: number, outputBytes: number): void {
    const { words, buffers } = this;
    words[INPUT + SIZE] = inputBytes;
    words[OUTPUT + SIZE] = outputBytes;
    words[INPUT + POSITION] = words[OUTPUT + POSITION] = 0;
    this.status = this.exports.ZSTD_decompressStream(context, buffers + 4 * OUTPUT, buffers + 4 * INPUT);
  }
}
