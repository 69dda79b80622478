// String interpolation. As in jq, the last part is evaluated first, and varies slowest.

import { joinedAsBytes } from "../value/bytes/built-text.ts";
import { NumberLiteral } from "../value/number.ts";
import { add } from "../value/operations/arithmetic.ts";
import { toStringValue, toText } from "../value/print/stringify.ts";
import type { Value } from "../value/value.ts";
import { apply, binary, collect, comma, constant, IDENTITY, pipe } from "./build.ts";
import type { Node } from "./ir.ts";
import { isOperand } from "./traits.ts";

const TO_TEXT = apply(toText, [], { role: "inspect" });
/** A number is left for `join` to write. */
const TO_PART = apply(
  (value) => (typeof value === "number" || value instanceof NumberLiteral ? value : toStringValue(value)),
  [],
  { role: "inspect" },
);

/** Halving keeps a template with many parts shallow. */
function concatenate(parts: readonly Node[]): Node {
  const half = parts.length >> 1;
  return half === 0 ? parts[0] : binary("+", concatenate(parts.slice(0, half)), concatenate(parts.slice(half)));
}

function join(_: Value, backward: Value): Value {
  // `template` makes the array.
  const parts = backward as Value[];
  let text = joinedAsBytes(parts);
  if (text !== undefined) return text;
  text = "";
  for (let at = parts.length - 1; at >= 0; at--)
    text = text === "" ? toStringValue(parts[at]) : add(text, toStringValue(parts[at]));
  return text;
}

export function template(parts: readonly (string | Node)[], format: Node | undefined): Node {
  const formatted = (by: Node): Node[] =>
    parts.map((part) => (typeof part === "string" ? constant(part) : pipe(part, by)));
  if (parts.length < 2 || !formatted(format ?? IDENTITY).every(isOperand))
    return concatenate(formatted(format ?? TO_TEXT));
  return apply(join, [collect(comma(formatted(format ?? TO_PART).reverse()))], {
    ignoresInput: true,
    role: "inspect",
    builtin: "template",
  });
}
