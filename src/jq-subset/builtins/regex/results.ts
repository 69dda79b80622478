// Matches as jq values.

import { countCodePoints } from "../../../text/code-points.ts";
import { add } from "../../value/operations/arithmetic.ts";
import { Shape } from "../../value/shape.ts";
import type { Value } from "../../value/value.ts";
import { JqObject } from "../../value/value.ts";
import type { Hit, Pattern } from "./pattern.ts";

let shapes: { match: Shape; capture: Shape; emptyCapture: Shape } | undefined;

/** In an empty match, jq empties every capture, even one that a lookahead filled. */
function captured(hit: Hit, slot: number): string | null {
  const text: string | undefined = hit[slot];
  return text === undefined ? null : hit[0] && text;
}

/** Turns UTF-16 offsets into code-point offsets, counting on from the last one so that a pass stays linear. */
function offsetCounter(text: string): (units: number) => number {
  if (countCodePoints(text) === text.length) return (units) => units;
  let last = 0;
  let count = 0;
  return (units) => {
    count += units < last ? -countCodePoints(text.slice(units, last)) : countCodePoints(text.slice(last, units));
    last = units;
    return count;
  };
}

export function matchObjects(text: string, pattern: Pattern): Value[] {
  shapes ??= {
    match: new Shape(["offset", "length", "string", "captures"], true),
    capture: new Shape(["offset", "length", "string", "name"], true),
    emptyCapture: new Shape(["offset", "string", "length", "name"], true),
  };
  const { match, capture, emptyCapture } = shapes;
  const offsetOf = offsetCounter(text);
  return pattern.hits(text, pattern.captures.length > 0).map((hit) => {
    const offset = offsetOf(hit.index);
    const captures = pattern.captures.map(({ name, slot }) => {
      const part = captured(hit, slot);
      const start = part === null ? -1 : hit[0] === "" ? offset : offsetOf(hit.indices?.[slot]?.[0] ?? 0);
      return part
        ? new JqObject(capture, [start, countCodePoints(part), part, name])
        : new JqObject(emptyCapture, [start, part, 0, name]);
    });
    return new JqObject(match, [offset, countCodePoints(hit[0]), hit[0], captures]);
  });
}

/** For each hit, the object of its named captures. Of two with one name, the last wins. */
export function captureObjects(hits: Hit[], pattern: Pattern): Value[] {
  const { shape, slots } = pattern.named;
  return hits.map(
    (hit) =>
      new JqObject(
        shape,
        slots.map((slot) => captured(hit, slot)),
      ),
  );
}

export function scanned(text: string, pattern: Pattern): Value[] {
  const { captures } = pattern;
  return pattern
    .hits(text)
    .map((hit) => (captures.length > 0 ? captures.map(({ slot }) => captured(hit, slot)) : hit[0]));
}

/** The text before, between and after the hits. */
export function gapsAround(text: string, hits: Hit[]): string[] {
  let end = 0;
  const gaps = hits.map((hit) => {
    const gap = text.slice(end, hit.index);
    end = hit.index + hit[0].length;
    return gap;
  });
  gaps.push(text.slice(end));
  return gaps;
}

/** Result n takes the nth replacement of each match. Where a match has none, the gap before it goes too, as in jq. */
export function spliced(input: Value, gaps: Value[], replacements: Value[][]): Value[] {
  const results: Value[] = [];
  replacements.forEach((choices, at) => {
    for (let n = 0; n < choices.length; n++) results[n] = add(results[n] ?? null, add(gaps[at], choices[n]));
  });
  return results.length > 0 ? results.map((result) => add(result, gaps[gaps.length - 1])) : [input];
}
