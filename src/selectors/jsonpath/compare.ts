import { toBigInt, toDouble } from "../../iterator/decode.ts";
import { LOWER_T } from "../../text/ascii.ts";
import { unescapeText } from "../../text/unescape.ts";
import { Kind } from "../../tokenizer/kind.ts";
import { stringEnd } from "../../tokenizer/token-ends.ts";
import { Span } from "../values/match.ts";

/**
 * What a filter compares. A string is its UTF-8, whose order is that of its code points; an integer that a double
 * would round is a bigint; a Span is an array or an object; undefined is the RFC's Nothing.
 */
export type Operand = null | boolean | number | bigint | Uint8Array | Span | undefined;

export function numberOperand(bytes: Uint8Array, start: number, end: number): number | bigint {
  const double = toDouble(bytes, start, end);
  return Math.abs(double) > Number.MAX_SAFE_INTEGER ? (toBigInt(bytes, start, end) ?? double) : double;
}

export function operandOf(span: Span | undefined): Operand {
  switch (span?.kind) {
    case Kind.Null:
      return null;
    case Kind.Boolean:
      return span.bytes[span.start] === LOWER_T;
    case Kind.Number:
      return numberOperand(span.bytes, span.start, span.end);
    case Kind.String:
      return span.text();
    default:
      return span;
  }
}

export function isText(operand: Operand): operand is Uint8Array {
  return ArrayBuffer.isView(operand);
}

function isNumeric(operand: Operand): operand is number | bigint {
  return typeof operand === "number" || typeof operand === "bigint";
}

/** Negative, zero or positive for two numbers or two strings; NaN for anything else. */
export function order(a: Operand, b: Operand): number {
  if (typeof a === "bigint" && typeof b === "bigint") return Number(a - b);
  if (isNumeric(a) && isNumeric(b)) return Number(a) === Number(b) ? 0 : Number(a) - Number(b);
  if (!isText(a) || !isText(b)) return Number.NaN;
  for (let at = 0; at < a.length && at < b.length; at++) if (a[at] !== b[at]) return a[at] - b[at];
  return a.length - b.length;
}

export function keyOfChild(object: Span, index: number): string {
  const quote = object.keyStart(index);
  return unescapeText(object.bytes, quote + 1, stringEnd(object.bytes, quote) - 1);
}

/** Adds the pairs of children that must be equal too. False if the containers differ in shape. */
function pairChildren(a: Span, b: Span, pairs: [Operand, Operand][]): boolean {
  const count = a.count();
  if (a.kind !== b.kind || count !== b.count()) return false;
  const places = new Map<string, number>();
  if (b.kind === Kind.Object) for (let index = 0; index < count; index++) places.set(keyOfChild(b, index), index);
  for (let index = 0; index < count; index++) {
    const place = a.kind === Kind.Object ? places.get(keyOfChild(a, index)) : index;
    if (place === undefined) return false;
    pairs.push([operandOf(a.child(index)), operandOf(b.child(place))]);
  }
  return true;
}

export function areEqual(left: Operand, right: Operand): boolean {
  if (!(left instanceof Span && right instanceof Span)) return left === right || order(left, right) === 0;
  const pairs: [Operand, Operand][] = [[left, right]];
  for (let pair = pairs.pop(); pair !== undefined; pair = pairs.pop()) {
    const [a, b] = pair;
    if (!(a instanceof Span && b instanceof Span ? pairChildren(a, b, pairs) : areEqual(a, b))) return false;
  }
  return true;
}
