import { execFileSync } from "node:child_process";
import { unpack } from "../../../src/formats/compression/unpack.ts";

export const lines = (count) => Array.from({ length: count }, (_, n) => `{"n":${(n * 7919) % 10007}}\n`).join("");
export const zstd = (input, ...flags) => execFileSync("zstd", ["-qc", ...flags], { input, maxBuffer: 2 ** 28 });
export const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, "latin1")));

/** The same bytes each time, which do not compress. */
export function noise(length) {
  let state = 2463534242;
  const words = new Int32Array(Math.ceil(length / 4)).map(() => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return state;
  });
  return Buffer.from(words.buffer, 0, length);
}

/** A source that cannot seek, and gives at most `size` bytes a read. */
export function pipe(bytes, size = Infinity, atEnd = () => 0) {
  let at = 0;
  const read = (into) => {
    const part = bytes.subarray(at, at + Math.min(size, into.length));
    into.set(part);
    at += part.length;
    return part.length || atEnd();
  };
  return { read, close() {} };
}

export const later = (source) => ({ ...source, read: async (into) => source.read(into) });

/** All that can be unpacked, as Latin-1, and what was thrown after it. */
export async function unpacked(packed, decoders, { content = "json", room = 1 << 16 } = {}) {
  const into = Buffer.alloc(room);
  let text = "";
  try {
    const { source } = await unpack(packed, decoders, content);
    try {
      for (let count = await source.read(into); count > 0; count = await source.read(into)) {
        text += into.toString("latin1", 0, count);
      }
    } finally {
      source.close();
    }
    return { text };
  } catch (error) {
    return { text, error };
  }
}
