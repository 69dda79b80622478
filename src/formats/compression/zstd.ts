// zstd (RFC 8878) wherever WebAssembly runs. libzstd reads the frames, and checks their lengths and checksums.
import type { ByteSource } from "../byte-source.ts";
import type { FormatError } from "../format-error.ts";
import { type Decompressor, decompressed, type Packed } from "./decompressor.ts";
import { CompressionError, UnreadCompression } from "./errors.ts";
import { Libzstd } from "./libzstd.ts";

/** libzstd's default, and the zstd program's. */
const MAX_WINDOW_BYTES = 1 << 27;
/** Enough for any frame's header. */
const MIN_FEED_BYTES = 32;

// From zstd_errors.h.
const PREFIX_UNKNOWN = 10;
const PARAMETER_UNSUPPORTED = 14;
const WINDOW_TOO_LARGE = 16;
const CHECKSUM_WRONG = 22;
const DICTIONARY_WRONG = 32;
const MEMORY_ALLOCATION = 64;
const MAX_ERROR_CODE = 120;

function errorOf(code: number, offset: number): FormatError {
  const damage = (cause: string): FormatError =>
    new CompressionError("zstd", `${cause}, in the frame at byte ${offset}`);
  const refusal = (cause: string): FormatError => new UnreadCompression(`the zstd frame at byte ${offset} ${cause}`);
  switch (code) {
    case PREFIX_UNKNOWN:
      return new CompressionError("zstd", `what follows a frame, at byte ${offset}, is no frame`);
    case PARAMETER_UNSUPPORTED:
      return damage("a reserved bit is set");
    case CHECKSUM_WRONG:
      return damage("wrong checksum");
    case WINDOW_TOO_LARGE:
      return refusal(`has a window past the limit of ${MAX_WINDOW_BYTES} bytes; pipe it from \`zstd -dc --long=31\``);
    case DICTIONARY_WRONG:
      return refusal("needs a dictionary; pipe it from `zstd -dc -D DICTIONARY`");
    case MEMORY_ALLOCATION:
      return refusal("needs more memory than there is");
    default:
      return damage("a block is corrupt");
  }
}

function loadLibrary(): Libzstd {
  try {
    return Libzstd.shared();
  } catch (cause) {
    throw new UnreadCompression("zstd data is read by WebAssembly, which cannot be started here", { cause });
  }
}

interface Decoding {
  readonly library: Libzstd;
  readonly context: number;
}

class FrameReader implements Decompressor {
  private decoder: Decoding | undefined;
  /** libzstd's last status: 0 between frames. */
  private wanted = 0;
  private mayHoldOutput = false;
  private frameOffset = 0;
  private failure: FormatError | undefined;

  get isComplete(): boolean {
    return this.wanted === 0;
  }

  decompress(packed: Packed, into: Uint8Array): number {
    let count = 0;
    while (this.failure === undefined && count < into.length) {
      if (this.mayHoldOutput) count += this.drain(into.subarray(count));
      else if (packed.at < packed.end) this.feed(packed);
      else break;
    }
    if (count === 0 && this.failure !== undefined) throw this.failure;
    return count;
  }

  private open(): Decoding {
    if (this.decoder !== undefined) return this.decoder;
    const library = loadLibrary();
    const context = library.createContext();
    if (context === 0) throw errorOf(MEMORY_ALLOCATION, this.frameOffset);
    this.decoder = { library, context };
    return this.decoder;
  }

  private feed(packed: Packed): void {
    if (this.wanted === 0) this.frameOffset = packed.offset + packed.at;
    const { library, context } = this.open();
    const end = Math.min(packed.end, packed.at + Math.max(this.wanted, MIN_FEED_BYTES));
    packed.at += library.feed(context, packed.bytes.subarray(packed.at, end));
    // It is unsigned, as a skippable frame may want up to 4 GiB.
    this.wanted = library.status >>> 0;
    this.mayHoldOutput = this.wanted !== 0;
    if (library.status < 0 && library.status > -MAX_ERROR_CODE) {
      this.failure = errorOf(-library.status, this.frameOffset);
      this.close();
    }
  }

  private drain(into: Uint8Array): number {
    const { library, context } = this.open();
    const count = library.drain(context, into);
    this.wanted = library.status >>> 0;
    this.mayHoldOutput = count === into.length && this.wanted !== 0;
    return count;
  }

  close(): void {
    this.decoder?.library.freeContext(this.decoder.context);
    this.decoder = undefined;
  }
}

/** `offset` is for a source that takes up the data at the end of a frame. */
export function unzstd(source: ByteSource, offset = 0): ByteSource {
  return decompressed(source, "zstd", new FrameReader(), offset);
}
