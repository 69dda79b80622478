import { raise, raiseAbout } from "../../value/operations/raise.ts";
import { asArray, asString, kindOf, type Value } from "../../value/value.ts";
import type { Family } from "../family.ts";
import { type Pattern, patternOf } from "./pattern.ts";
import { captureObjects, gapsAround, matchObjects, scanned, spliced } from "./results.ts";

function subject(input: Value): string {
  return asString(input) ?? raiseAbout(input, "cannot be matched, as it is not a string");
}

/** The one argument of `test`, `match` and `capture` is a regex or `[regex, flags]`. */
function unpack(argument: Value): Value[] {
  const parts = kindOf(argument) === "string" ? [argument] : asArray(argument);
  return parts?.length ? [parts[0], parts[1] ?? null] : raise(`${kindOf(argument)} not a string or array`);
}

function test(input: Value, source: Value, flags: Value): boolean {
  const text = subject(input);
  return patternOf(source, flags).test(text);
}

function captures(text: string, pattern: Pattern): Value[] {
  return captureObjects(pattern.hits(text), pattern);
}

function gaps(text: string, pattern: Pattern): Value[] {
  return gapsAround(text, pattern.hits(text));
}

/** `[gaps, capture objects]` */
function edits(text: string, pattern: Pattern): Value[] {
  const hits = pattern.hits(text);
  return [gapsAround(text, hits), captureObjects(hits, pattern)];
}

export const regex: Family = {
  natives: {
    "test/1": (input, argument) => {
      if (typeof argument === "string") return test(input, argument, null);
      const [source, flags] = unpack(argument);
      return test(input, source, flags);
    },
    "test/2": test,
    "_regex_parts/1": (_, argument) => unpack(argument),
    "_regex_matches/2": (input, source, flags) => matchObjects(subject(input), patternOf(source, flags)),
    "_regex_captures/2": (input, source, flags) => captures(subject(input), patternOf(source, flags)),
    "_regex_scan/2": (input, source, flags) => scanned(subject(input), patternOf(source, flags)),
    "_regex_gaps/2": (input, source, flags) => gaps(subject(input), patternOf(source, flags)),
    "_regex_edits/2": (input, source, flags) => edits(subject(input), patternOf(source, flags)),
    // Only `sub` calls this, with arrays that it has just made.
    "_regex_splice/2": (input, between, replacements) => spliced(input, between as Value[], replacements as Value[][]),
  },
  definitions: {
    "match/1": "def match(re): _regex_parts(re) as $parts | match($parts[0]; $parts[1]);",
    "match/2": "def match(re; flags): _regex_matches(re; flags)[];",
    "capture/1": "def capture(re): _regex_parts(re) as $parts | capture($parts[0]; $parts[1]);",
    "capture/2": "def capture(re; flags): _regex_captures(re; flags)[];",
    "scan/1": 'def scan(re): _regex_scan(re; "g")[];',
    "scan/2": 'def scan($re; $flags): _regex_scan($re; "g" + $flags)[];',
    "split/2": 'def split($re; $flags): _regex_gaps($re; $flags + "g");',
    "splits/1": 'def splits(re): _regex_gaps(re; "g")[];',
    "splits/2": "def splits(re; flags): split(re; flags)[];",
    "sub/2": "def sub(re; text): sub(re; text; null);",
    "sub/3":
      "def sub($re; text; $flags): _regex_edits($re; $flags) as $edits | _regex_splice($edits[0]; [$edits[1][] | [text]])[];",
    "gsub/2": 'def gsub(re; text): sub(re; text; "g");',
    "gsub/3": 'def gsub(re; text; flags): sub(re; text; flags + "g");',
  },
};
