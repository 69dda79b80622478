import type { Shape } from "../shape.ts";
import { ByteWriter } from "./byte-writer.ts";

/** A shape is worth packing once it has been printed this often. */
const OFTEN = 8;
const MAX_KEYS = 256;

/** Each key with its quotes and colon, for `ByteWriter.packed`; undefined until that is worth making. */
export function printedKeys(shape: Shape): Int32Array | undefined {
  if (
    shape.printedKeys === undefined &&
    shape.shared &&
    shape.keys.length <= MAX_KEYS &&
    ++shape.timesPrinted > OFTEN
  ) {
    const out = new ByteWriter(64);
    const words: number[] = [];
    for (const key of shape.keys) {
      out.length = 0;
      out.quoted(key, false);
      out.text(":   ");
      const { bytes } = out;
      const length = out.length - 3;
      words.push(length);
      for (let at = 0; at < length; at += 4) {
        words.push(bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24));
      }
    }
    shape.printedKeys = Int32Array.from(words);
  }
  return shape.printedKeys;
}
