import { Needle } from "../../../iterator/needle.ts";

const SLOTS = 64;
const MAX_KEPT_LENGTH = 64;
const recent: (Needle | undefined)[] = new Array(SLOTS).fill(undefined);

/** For a key that is known only at run time. It is usually the same few again and again. */
export function needleFor(key: string): Needle {
  const { length } = key;
  if (length === 0 || length > MAX_KEPT_LENGTH) return new Needle(key);
  const slot = (key.charCodeAt(0) * 7 + key.charCodeAt(length - 1) * 3 + length) & (SLOTS - 1);
  const known = recent[slot];
  if (known?.text === key) return known;
  const needle = new Needle(key);
  recent[slot] = needle;
  return needle;
}
