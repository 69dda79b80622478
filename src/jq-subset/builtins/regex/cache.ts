// Keeps the patterns that are used again. One that is seen once, as most that come from data are, is not kept; and a full
// cache drops patterns at random, so that a cycle through more than fit still finds some.
import { raiseAbout } from "../../value/operations/raise.ts";
import { asString, type Value } from "../../value/value.ts";
import { Pattern } from "./pattern.ts";

/** In characters of patterns, which take about 100 bytes each once compiled. */
const CAPACITY = 200_000;
const OVERHEAD = 16;
const SIGHTING_BITS = 2 ** 20;
/** Few enough that few new patterns seem to have been seen. */
const MAX_SIGHTINGS = 2 ** 14;

class PatternCache {
  /** By flags, then by text, so that a look-up builds no key. */
  private readonly byFlags = new Map<string, Map<string, Pattern>>();
  private readonly all: Pattern[] = [];
  private weight = 0;
  /** A bit for the hash of each pattern that was seen lately. */
  private readonly seen = new Uint8Array(SIGHTING_BITS / 8);
  private sightings = 0;

  get(text: string, flags: string): Pattern {
    const known = this.byFlags.get(flags)?.get(text);
    if (known !== undefined) return known;
    // Copied, since a slice of a string keeps the whole string alive.
    const pattern = new Pattern([...text].join(""), [...flags].join(""));
    const hash = hashOf(`${flags}/${text}`);
    const bit = hash % SIGHTING_BITS;
    if (this.seen[bit >> 3] & (1 << (bit & 7))) this.keep(pattern, hash);
    else {
      if (++this.sightings % MAX_SIGHTINGS === 0) this.seen.fill(0);
      this.seen[bit >> 3] |= 1 << (bit & 7);
    }
    return pattern;
  }

  private keep(pattern: Pattern, hash: number): void {
    const { all, byFlags } = this;
    this.weight += weightOf(pattern);
    while (this.weight > CAPACITY && all.length > 0) {
      const [dropped] = all.splice((hash + this.weight) % all.length, 1);
      const siblings = byFlags.get(dropped.flags);
      if (siblings?.delete(dropped.text) && siblings.size === 0) byFlags.delete(dropped.flags);
      this.weight -= weightOf(dropped);
    }
    all.push(pattern);
    byFlags.set(pattern.flags, (byFlags.get(pattern.flags) ?? new Map()).set(pattern.text, pattern));
  }
}

function weightOf({ text, flags }: Pattern): number {
  return OVERHEAD + text.length + flags.length;
}

/** FNV-1a, with its well-mixed high bits folded down. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash ^ (hash >>> 16)) >>> 0;
}

let cache: PatternCache | undefined;
let lastUsed: Pattern | undefined;

function stringArgument(value: Value): string {
  return asString(value) ?? raiseAbout(value, "is not a string");
}

export function patternOf(regex: Value, modifiers: Value): Pattern {
  const text = stringArgument(regex);
  const flags = modifiers === null ? "" : stringArgument(modifiers);
  if (lastUsed?.text === text && lastUsed.flags === flags) return lastUsed;
  cache ??= new PatternCache();
  lastUsed = cache.get(text, flags);
  return lastUsed;
}
