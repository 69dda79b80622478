// Knows compressed data and archives by their first bytes.

export type Compression = "gzip" | "zstd";

/** What the data is to be read as. Text and binary data may start with anything, so they take more proof. */
export type Content = "json" | "text" | "binary";

/** As many bytes as any signature takes: a tar header. */
export const HEAD_BYTES = 512;

/** For each byte, the values that it may have. */
type Pattern = readonly (readonly number[])[];

interface Signature {
  readonly name: string;
  /** No JSON text starts like this. */
  readonly magic: Pattern;
  /** What follows the magic, for content that could start with the magic by chance. */
  readonly proof?: Pattern;
}

const exactly = (bytes: string): Pattern => Array.from(bytes, (byte) => [byte.charCodeAt(0)]);
const between = (low: number, high: number): number[] => Array.from({ length: high - low + 1 }, (_, at) => low + at);

const SIGNATURES: readonly Signature[] = [
  { name: "gzip", magic: exactly("\x1f\x8b\x08") },
  { name: "zstd", magic: exactly("\x28\xb5\x2f\xfd") },
  // The skippable frames.
  { name: "zstd", magic: [between(0x50, 0x5f), ...exactly("\x2a\x4d\x18")] },
  // The block size, and the start of the first block.
  { name: "bzip2", magic: exactly("BZh"), proof: [between(0x31, 0x39), ...exactly("1AY&SY")] },
  { name: "xz", magic: exactly("\xfd7zX"), proof: exactly("Z\0\0") },
  // Flags with version 1, and the block size.
  { name: "lz4", magic: exactly("\x04\x22\x4d\x18"), proof: [between(0x40, 0x7f), [0x40, 0x50, 0x60, 0x70]] },
  // The version that is needed to extract it.
  { name: "zip", magic: exactly("PK\x03\x04"), proof: [between(10, 63), between(0, 19)] },
];

/** Whether the bytes have the signature; "maybe" if they end too early to tell. */
function compare(head: Uint8Array, { magic, proof = [] }: Signature, content: Content): boolean | "maybe" {
  const length = magic.length + (content === "json" ? 0 : proof.length);
  for (let at = 0; at < length; at++) {
    if (at === head.length) return "maybe";
    if (!(magic[at] ?? proof[at - magic.length]).includes(head[at])) return false;
  }
  return true;
}

// A tar header starts with a name that is padded with NULs. Numbers in octal follow.
const TAR_NAME_END = 100;
const TAR_MODE_END = 108;
const TAR_CHECKSUM = 148;
const TAR_CHECKSUM_END = 156;

const textOf = (head: Uint8Array, start: number, end: number): string =>
  String.fromCharCode(...head.subarray(start, end));
const hasTarMode = (head: Uint8Array): boolean => /^[0-7 \0]*$/.test(textOf(head, TAR_NAME_END, TAR_MODE_END));

/** Old archives have no magic, but all have a checksum: the sum of the header's bytes, with spaces in its own place. */
function isTar(head: Uint8Array): boolean {
  if (head.length < HEAD_BYTES || head[HEAD_BYTES - 1] !== 0 || !hasTarMode(head)) return false;
  let sum = 0;
  for (let at = 0; at < HEAD_BYTES; at++) sum += at >= TAR_CHECKSUM && at < TAR_CHECKSUM_END ? 0x20 : head[at];
  return Number.parseInt(textOf(head, TAR_CHECKSUM, TAR_CHECKSUM_END), 8) === sum;
}

/** Any text could be a file's name. This holds only for a name with nothing in it that could end a record. */
function mayBecomeTar(head: Uint8Array): boolean {
  if (head.length >= HEAD_BYTES || !/^[^\0\t\n\r "[\]{}]+\0*$/.test(textOf(head, 0, TAR_NAME_END))) return false;
  return head.length < TAR_NAME_END || (head[TAR_NAME_END - 1] === 0 && hasTarMode(head));
}

/** The name of the compression or archive that starts with `head`: the first HEAD_BYTES bytes, or all that there are. */
export function packingOf(head: Uint8Array, content: Content = "json"): string | undefined {
  return isTar(head) ? "tar" : SIGNATURES.find((signature) => compare(head, signature, content) === true)?.name;
}

export function compressionOf(head: Uint8Array): Compression | undefined {
  const name = packingOf(head);
  return name === "gzip" || name === "zstd" ? name : undefined;
}

/** Whether to wait for more bytes before asking `packingOf`. */
export function isUndecided(head: Uint8Array, content: Content): boolean {
  const matches = SIGNATURES.map((signature) => compare(head, signature, content));
  if (matches.includes(true)) return false;
  return matches.includes("maybe") || (content !== "binary" && mayBecomeTar(head));
}
