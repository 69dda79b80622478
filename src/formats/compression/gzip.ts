// gzip (RFC 1952) in plain JavaScript. pako, a port of zlib, reads and checks each member: its flags, its header's
// checksum, its data and its trailer. What may follow a member is decided here, as the gzip program decides it.
import {
  Z_BUF_ERROR,
  Z_NO_FLUSH,
  Z_OK,
  Z_STREAM_END,
  ZStream,
  zlibInflate,
  zlibInflateInit2,
  zlibInflateReset,
} from "pako";
import type { ByteSource } from "../byte-source.ts";
import { type Decompressor, decompressed, type Packed } from "./decompressor.ts";
import { CompressionError } from "./errors.ts";

/** zlib's way to ask for the largest window, and for gzip's wrapper and no other. */
const GZIP_WINDOW_BITS = 15 + 16;
const MAGIC_BYTES = 2;

export class Inflater implements Decompressor {
  private readonly stream = new ZStream();
  /** Zeros may pad the data, as on tapes, but nothing may follow them. */
  private place: "between" | "member" | "padding" = "between";
  private memberOffset = 0;
  private failure: CompressionError | undefined;

  constructor() {
    zlibInflateInit2(this.stream, GZIP_WINDOW_BITS);
  }

  get isComplete(): boolean {
    return this.place !== "member";
  }

  decompress(packed: Packed, into: Uint8Array): number {
    const { stream } = this;
    // pako's types rule out shared memory, which it writes as well.
    stream.output = into as Uint8Array<ArrayBuffer>;
    stream.next_out = 0;
    stream.avail_out = into.length;
    while (this.failure === undefined && (this.place === "member" || this.findMember(packed))) {
      if (!this.inflate(packed)) break;
    }
    if (stream.next_out === 0 && this.failure !== undefined) throw this.failure;
    return stream.next_out;
  }

  private findMember(packed: Packed): boolean {
    for (; packed.at < packed.end && packed.bytes[packed.at] === 0; packed.at++) this.place = "padding";
    if (packed.at === packed.end) return false;
    this.memberOffset = packed.offset + packed.at;
    if (this.place === "padding") this.refuseGarbage();
    else this.place = "member";
    return this.place === "member";
  }

  /** True if it has come to the member's end. */
  private inflate(packed: Packed): boolean {
    const { stream } = this;
    stream.input = packed.bytes;
    stream.next_in = packed.at;
    stream.avail_in = packed.end - packed.at;
    const status = zlibInflate(stream, Z_NO_FLUSH);
    packed.at = stream.next_in;
    if (status === Z_STREAM_END) {
      this.place = "between";
      zlibInflateReset(stream);
    } else if (status !== Z_OK && status !== Z_BUF_ERROR) {
      if (stream.total_in <= MAGIC_BYTES) this.refuseGarbage();
      else this.failure = new CompressionError("gzip", `${stream.msg}, in the member at byte ${this.memberOffset}`);
    }
    return status === Z_STREAM_END;
  }

  private refuseGarbage(): void {
    this.failure = new CompressionError("gzip", `what follows a member, at byte ${this.memberOffset}, is no member`);
  }
}

/** `offset` is for a source that takes up the data at the end of a member. */
export function gunzip(source: ByteSource, offset = 0): ByteSource {
  return decompressed(source, "gzip", new Inflater(), offset);
}
