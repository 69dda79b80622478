// gzip in plain JavaScript, for runtimes without zlib. fflate inflates; each member's trailer is checked here.
import { Gunzip, ZipPassThrough } from "fflate/browser";
import { type ByteSource, chunkSource } from "../byte-source.ts";
import { CompressionError } from "./errors.ts";

/** Deflate expands about a thousandfold at most, so one piece gives no more than 4 MB. */
const PIECE_BYTES = 4096;
/** How much input is remembered. fflate announces a member only after its header, so no header may be longer. */
const RECENT_BYTES = 1 << 18;
const MIN_MEMBER_BYTES = 20;
const NO_BYTES = new Uint8Array(0);

/** Counts a member's output, and works out its CRC-32 on the last push. */
function newTally(): ZipPassThrough {
  return Object.assign(new ZipPassThrough(""), { ondata() {} });
}

class MemberInflater {
  readonly inflated: Uint8Array[] = [];
  private readonly recent = new Uint8Array(RECENT_BYTES);
  private readonly stream = new Gunzip((piece) => this.take(piece));
  private tally = newTally();
  private length = 0;
  private memberStart = 0;
  private lastOutputAt = 0;

  constructor() {
    this.stream.onmember = (start) => this.endMember(start);
  }

  /** An empty piece is the end. */
  push(piece: Uint8Array): void {
    for (const byte of piece) this.recent[this.length++ % RECENT_BYTES] = byte;
    if (this.length - this.lastOutputAt > RECENT_BYTES - 2 * PIECE_BYTES) throw new Error("header too long");
    this.stream.push(piece, piece.length === 0);
    if (piece.length === 0) this.endMember(this.length);
  }

  private take(piece: Uint8Array): void {
    this.lastOutputAt = this.length;
    this.tally.push(piece);
    this.inflated.push(piece);
  }

  private wordAt(offset: number): number {
    return [3, 2, 1, 0].reduce((word, at) => (word << 8) | this.recent[(offset + at) % RECENT_BYTES], 0);
  }

  private endMember(end: number): void {
    const { tally } = this;
    tally.push(NO_BYTES, true);
    if (end - this.memberStart < MIN_MEMBER_BYTES) throw new Error("unexpected end of file");
    if (this.wordAt(end - 8) !== (tally.crc | 0) || this.wordAt(end - 4) !== (tally.size | 0)) {
      throw new Error("wrong checksum or length");
    }
    this.memberStart = end;
    this.tally = newTally();
  }
}

async function* inflate(source: ByteSource): AsyncGenerator<Uint8Array> {
  const members = new MemberInflater();
  for (let count = 1; count > 0; ) {
    const piece = new Uint8Array(PIECE_BYTES);
    count = await source.read(piece);
    try {
      members.push(piece.subarray(0, count));
    } catch (error) {
      yield* members.inflated;
      throw new CompressionError("gzip", error instanceof Error ? error.message : String(error));
    }
    yield* members.inflated.splice(0);
  }
}

export function gunzip(source: ByteSource): ByteSource {
  return chunkSource(inflate(source), () => {});
}
