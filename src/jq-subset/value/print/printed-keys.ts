import { COMMA, OPEN_BRACE, SPACE } from "../../../text/ascii.ts";
import type { Shape } from "../shape.ts";
import { ByteWriter } from "./byte-writer.ts";

/** A shape is worth packing once it has been printed this often. */
const OFTEN = 8;
const MAX_KEYS = 256;

/** The text before each value of an object, for `ByteWriter.packed`. With indentation, that starts at the key. */
export function printedKeys(shape: Shape, pretty: boolean): readonly number[] | undefined {
  const known = pretty ? shape.prettyKeys : shape.compactKeys;
  if (known !== undefined || !shape.shared || shape.keys.length > MAX_KEYS || ++shape.timesPrinted <= OFTEN)
    return known;
  const packed = pack(shape.keys, pretty);
  if (pretty) shape.prettyKeys = packed;
  else shape.compactKeys = packed;
  return packed;
}

function pack(keys: readonly string[], pretty: boolean): number[] {
  const out = new ByteWriter(64);
  return keys.flatMap((key, slot) => {
    out.length = 0;
    if (!pretty) out.byte(slot === 0 ? OPEN_BRACE : COMMA);
    out.quoted(key, false);
    out.text(pretty ? ": " : ":");
    const { length } = out;
    out.repeat(SPACE, 7);
    return [length, ...Array.from({ length: Math.ceil(length / 8) }, (_, word) => out.view.getFloat64(8 * word, true))];
  });
}
