// Recognises compressed input by its first bytes.

import type { System } from "../../command/system.ts";
import type { ByteSource } from "../byte-source.ts";

export type Compression = "gzip" | "zstd";

/** Compressed data is cut or damaged. */
export class CompressionError extends Error {
  constructor(format: Compression, cause: string) {
    super(`the ${format} data is cut or damaged: ${cause}`);
  }
}

/** The data is compressed in a format that is known, but not read. */
export class UnreadCompression extends Error {}

const HEAD_BYTES = 1 << 16;
const MAGIC_BYTES = 4;
const MAGICS: readonly (readonly [Compression, readonly number[]])[] = [
  ["gzip", [0x1f, 0x8b, 0x08]],
  ["zstd", [0x28, 0xb5, 0x2f, 0xfd]],
  // A skippable frame, with which pzstd starts.
  ["zstd", [0x50, 0x2a, 0x4d, 0x18]],
];

/** No JSON text starts like these. Raw text and MessagePack can. */
const OTHER_MAGICS: readonly (readonly [format: string, magic: readonly number[], command: string])[] = [
  ["bzip2", [0x42, 0x5a, 0x68], "bzip2 -dc"],
  ["xz", [0xfd, 0x37, 0x7a, 0x58], "xz -dc"],
  ["lz4", [0x04, 0x22, 0x4d, 0x18], "lz4 -dc"],
  ["zip", [0x50, 0x4b, 0x03, 0x04], "unzip -p"],
];

function startsWith(head: Uint8Array, magic: readonly number[]): boolean {
  return magic.every((byte, at) => head[at] === byte);
}

export function compressionOf(head: Uint8Array): Compression | undefined {
  return MAGICS.find(([, magic]) => startsWith(head, magic))?.[0];
}

/** Left to the scanner, such data would be damage, all of which `--skip-invalid` drops with status 0. */
export function refuseOtherCompression(head: Uint8Array): void {
  const found = OTHER_MAGICS.find(([, magic]) => startsWith(head, magic));
  if (found === undefined) return;
  const [format, , command] = found;
  throw new UnreadCompression(`this is ${format} data, and only gzip and zstd are read; pipe it from \`${command}\``);
}

function mayBecomeMagic(head: Uint8Array): boolean {
  return MAGICS.some(([, magic]) => head.length < magic.length && head.every((byte, at) => magic[at] === byte));
}

/** The source's first bytes, and a source that still starts with them. It waits for no byte that it does not need. */
export async function peek(source: ByteSource): Promise<{ head: Uint8Array; source: ByteSource }> {
  if (source.readAt !== undefined) {
    const head = new Uint8Array(MAGIC_BYTES);
    return { head: head.subarray(0, source.readAt(head, 0)), source };
  }
  const buffer = new Uint8Array(HEAD_BYTES);
  let head = buffer.subarray(0, 0);
  let ended = false;
  while (!ended && mayBecomeMagic(head)) {
    const count = await source.read(buffer.subarray(head.length));
    head = buffer.subarray(0, head.length + count);
    ended = count === 0;
  }
  let rest = head;
  const read: ByteSource["read"] = (into) => {
    if (rest.length === 0) return ended ? 0 : source.read(into);
    const part = rest.subarray(0, into.length);
    into.set(part);
    rest = rest.subarray(part.length);
    return part.length;
  };
  return { head, source: { ...source, read } };
}

export async function decompress(format: Compression, source: ByteSource, system: System): Promise<ByteSource> {
  if (format === "zstd") return (await import("./zstd.ts")).unzstd(source);
  return system.gunzip?.(source) ?? (await import("./gzip.ts")).gunzip(source);
}
