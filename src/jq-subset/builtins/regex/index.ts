import { checkStringLength } from "../../value/limits.ts";
import { raise, raiseAbout } from "../../value/operations/raise.ts";
import { toText } from "../../value/print/stringify.ts";
import { asArray, asString, kindOf, type Value } from "../../value/value.ts";
import type { Family } from "../family.ts";
import { patternOf } from "./cache.ts";
import type { Pattern } from "./pattern.ts";
import { captureObjects, gapsAround, matchObjects, scanned, spliced } from "./results.ts";

function patternFor(input: Value, source: Value, flags: Value): Pattern {
  if (kindOf(input) !== "string") raiseAbout(input, "cannot be matched, as it is not a string");
  return patternOf(source, flags);
}

/** For an input that `patternFor` has let pass. */
function textOf(input: Value): string {
  return asString(input) ?? "";
}

/** The one argument of `test`, `match` and `capture` is a regex or `[regex, flags]`. */
function unpack(argument: Value): Value[] {
  const parts = kindOf(argument) === "string" ? [argument] : asArray(argument);
  return parts?.length ? [parts[0], parts[1] ?? null] : raise(`${kindOf(argument)} not a string or array`);
}

function test(input: Value, source: Value, flags: Value): boolean {
  const pattern = patternFor(input, source, flags);
  return !pattern.rejects(input) && pattern.test(textOf(input));
}

function matches(input: Value, source: Value, flags: Value): Value[] {
  const pattern = patternFor(input, source, flags);
  return pattern.rejects(input) ? [] : matchObjects(textOf(input), pattern);
}

function captures(input: Value, source: Value, flags: Value): Value[] {
  const pattern = patternFor(input, source, flags);
  return pattern.rejects(input) ? [] : captureObjects(pattern.hits(textOf(input)), pattern);
}

function scan(input: Value, source: Value, flags: Value): Value[] {
  const pattern = patternFor(input, source, flags);
  return pattern.rejects(input) ? [] : scanned(textOf(input), pattern);
}

function gaps(input: Value, source: Value, flags: Value): Value[] {
  const pattern = patternFor(input, source, flags);
  const text = textOf(input);
  return gapsAround(text, pattern.hits(text));
}

/** `[gaps, capture objects]` */
function edits(input: Value, source: Value, flags: Value): Value[] {
  const pattern = patternFor(input, source, flags);
  if (pattern.rejects(input)) return [[], []];
  const text = textOf(input);
  const hits = pattern.hits(text);
  return [gapsAround(text, hits), captureObjects(hits, pattern)];
}

/** `sub` with one text for every match. */
function replaced(input: Value, source: Value, flags: Value, replacement: string): Value {
  const pattern = patternFor(input, source, flags);
  if (pattern.rejects(input)) return input;
  const text = textOf(input);
  const hits = pattern.hits(text);
  let result = "";
  let end = 0;
  for (const hit of hits) {
    result += text.slice(end, hit.start) + replacement;
    checkStringLength(result.length + text.length - hit.end);
    end = hit.end;
  }
  return hits.length === 0 ? input : result + text.slice(end);
}

export const regexFamily: Family = {
  natives: {
    "test/1": (input, argument) => {
      if (typeof argument === "string") return test(input, argument, null);
      const [source, flags] = unpack(argument);
      return test(input, source, flags);
    },
    "test/2": test,
    "_regex_parts/1": (_, argument) => unpack(argument),
    "_match_impl/3": (input, source, flags, isTest) => (isTest === true ? test : matches)(input, source, flags),
    "_regex_matches/2": matches,
    "_regex_captures/2": captures,
    "_regex_scan/2": scan,
    "_regex_gaps/2": gaps,
    "_regex_edits/2": edits,
    "_regex_replace/3": (input, source, flags, text) => replaced(input, source, flags, toText(text)),
    // Only `sub` calls this, with arrays that it has just made.
    "_regex_splice/2": (input, found, replacements) =>
      spliced(input, (found as Value[][])[0], replacements as Value[][]),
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
    "sub/3": `def sub($re; text; $flags): _if_constant_text(text; _regex_replace($re; $flags; text);
      _regex_edits($re; $flags) as $edits | _regex_splice($edits; [$edits[1][] | [text]])[]);`,
    "gsub/2": 'def gsub(re; text): sub(re; text; "g");',
    "gsub/3": 'def gsub(re; text; flags): sub(re; text; flags + "g");',
  },
};
