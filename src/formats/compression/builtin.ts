// fflate's default entry loads Node's worker threads.
import { Gunzip } from "fflate/browser";
import type { Family } from "../../jq-subset/builtins/family.ts";
import type { Host } from "../../jq-subset/run/host.ts";
import { asBytes, ByteString } from "../../jq-subset/value/bytes/byte-string.ts";
import { LimitError, MAX_STRING_LENGTH } from "../../jq-subset/value/limits.ts";
import { raise, raiseAbout } from "../../jq-subset/value/operations/raise.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { DEFAULT_GUNZIP_LIMIT } from "./limit.ts";

const MAGIC = [0x1f, 0x8b];
/** A member's CRC-32 and length. */
const TRAILER_BYTES = 8;
const MIN_MEMBER_BYTES = 20;
/** Deflate expands about a thousandfold at most, so the limit is passed by no more than 8 MB. */
const PIECE_BYTES = 8192;
/** fflate reads a header from its start again with each piece. */
const MAX_HEADER_BYTES = 2 ** 18;
const CRC_POLYNOMIAL = 0xedb88320;

let crcTable: Int32Array | undefined;

function extendCrc(crc: number, bytes: Uint8Array): number {
  crcTable ??= new Int32Array(256).map((_, byte) => {
    let bits = byte;
    for (let round = 0; round < 8; round++) bits = (bits >>> 1) ^ (bits & 1 ? CRC_POLYNOMIAL : 0);
    return bits;
  });
  const table = crcTable;
  let bits = ~crc;
  for (let at = 0; at < bytes.length; at++) bits = table[(bits ^ bytes[at]) & 0xff] ^ (bits >>> 8);
  return ~bits;
}

/** Throws a plain Error, as fflate does, if the data is damaged. */
function inflateMembers(bytes: Uint8Array, limit: number): Uint8Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const pieces: Uint8Array[] = [];
  let total = 0;
  // Of the member being read: where it starts in the input, and its output's length and CRC so far.
  let memberOffset = 0;
  let length = 0;
  let crc = 0;
  let headerBytes = 0;
  const endMember = (end: number): void => {
    if (end - memberOffset < MIN_MEMBER_BYTES) throw new Error("unexpected EOF");
    if (view.getInt32(end - TRAILER_BYTES, true) !== crc || view.getUint32(end - 4, true) !== length) {
      throw new Error(`wrong checksum or length before byte ${end}`);
    }
    memberOffset = end;
    length = crc = 0;
  };
  const stream = new Gunzip((piece) => {
    headerBytes = 0;
    length += piece.length;
    total += piece.length;
    if (total > limit) throw new LimitError("size", `gunzip would pass its limit of ${limit} bytes`);
    crc = extendCrc(crc, piece);
    if (piece.length > 0) pieces.push(piece);
  });
  stream.onmember = endMember;
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
    headerBytes += PIECE_BYTES;
    if (headerBytes > MAX_HEADER_BYTES) throw new Error("header too long");
    stream.push(bytes.subarray(at, at + PIECE_BYTES), at + PIECE_BYTES >= bytes.length);
  }
  endMember(bytes.length);
  if (pieces.length === 1) return pieces[0];
  const whole = new Uint8Array(total);
  let written = 0;
  for (const piece of pieces) {
    whole.set(piece, written);
    written += piece.length;
  }
  return whole;
}

function decompress(host: Host, input: Value): ByteString {
  const { bytes } = asBytes(input) ?? raiseAbout(input, "cannot be gunzipped, only strings");
  if (MAGIC.some((byte, at) => bytes[at] !== byte)) raiseAbout(input, "is not gzip data");
  try {
    return ByteString.of(inflateMembers(bytes, Math.min(host.gunzipLimit ?? DEFAULT_GUNZIP_LIMIT, MAX_STRING_LENGTH)));
  } catch (error) {
    if (error instanceof LimitError || !(error instanceof Error)) throw error;
    raise(`gzip data is cut or damaged: ${error.message}`);
  }
}

export const gunzip: Family = { hostNatives: { "gunzip/0": decompress } };
