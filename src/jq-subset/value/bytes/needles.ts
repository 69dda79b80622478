import { Needle } from "../../../iterator/needle.ts";

const MAX_KEPT = 1024;
const MAX_KEPT_LENGTH = 64;
const recent = new Map<string, Needle>();

/** For a key that is known only at run time. It is usually one of the same few again and again. */
export function needleFor(key: string): Needle {
  let needle = recent.get(key);
  if (needle === undefined) {
    needle = new Needle(key);
    if (recent.size === MAX_KEPT) recent.clear();
    if (key.length <= MAX_KEPT_LENGTH) recent.set(key, needle);
  }
  return needle;
}
