// Matches as jq values.

import { countCodePoints } from "../../../text/code-points.ts";
import { checkStringLength } from "../../value/limits.ts";
import { add } from "../../value/operations/arithmetic.ts";
import { Shape } from "../../value/shape.ts";
import type { Value } from "../../value/value.ts";
import { JqObject } from "../../value/value.ts";
import type { Hit } from "./hit.ts";
import type { Pattern } from "./pattern.ts";

let shapes: { match: Shape; capture: Shape; emptyCapture: Shape } | undefined;

/** In an empty match, jq empties every capture, even one that a lookahead filled. */
function captured({ start, end, texts }: Hit, number: number): string | null {
  const text = texts[number];
  return text === undefined ? null : start === end ? "" : text;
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
  return pattern.hits(text, pattern.names.length > 0).map((hit) => {
    const offset = offsetOf(hit.start);
    const whole = hit.texts[0] ?? "";
    const captures = pattern.names.map((name, at) => {
      const part = captured(hit, at + 1);
      const start = part === null ? -1 : whole === "" ? offset : offsetOf(hit.starts?.[at + 1] ?? 0);
      return part
        ? new JqObject(capture, [start, countCodePoints(part), part, name])
        : new JqObject(emptyCapture, [start, part, 0, name]);
    });
    return new JqObject(match, [offset, countCodePoints(whole), whole, captures]);
  });
}

/** For each hit, the object of its named captures. */
export function captureObjects(hits: Hit[], pattern: Pattern): Value[] {
  const { shape, numbers } = pattern.named;
  return hits.map(
    (hit) =>
      new JqObject(
        shape,
        numbers.map((number) => captured(hit, number)),
      ),
  );
}

export function scanned(text: string, pattern: Pattern): Value[] {
  const { names } = pattern;
  return pattern
    .hits(text)
    .map((hit) => (names.length > 0 ? names.map((_, at) => captured(hit, at + 1)) : captured(hit, 0)));
}

/** The text before, between and after the hits. */
export function gapsAround(text: string, hits: Hit[]): string[] {
  let end = 0;
  const gaps = hits.map((hit) => {
    const gap = text.slice(end, hit.start);
    end = hit.end;
    return gap;
  });
  gaps.push(text.slice(end));
  return gaps;
}

/** Result n takes the nth replacement of each match. Where a match has none, the gap before it goes too, as in jq. */
export function spliced(input: Value, gaps: Value[], replacements: Value[][]): Value[] {
  const results: Value[] = [];
  for (let at = 0; at < replacements.length; at++) {
    const choices = replacements[at];
    for (let n = 0; n < choices.length; n++) {
      const piece = joined(gaps[at], choices[n]);
      results[n] = n < results.length ? joined(results[n], piece) : piece;
    }
  }
  for (let n = 0; n < results.length; n++) results[n] = joined(results[n], gaps[gaps.length - 1]);
  return results.length > 0 ? results : [input];
}

/** `a + b`, with a short way for the usual case. */
function joined(a: Value, b: Value): Value {
  if (typeof a !== "string" || typeof b !== "string") return add(a, b);
  checkStringLength(a.length + b.length);
  return a + b;
}
