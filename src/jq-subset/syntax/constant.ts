import { parseNumber } from "../value/number.ts";
import { add, divide, multiply, remainder, subtract } from "../value/operations/arithmetic.ts";
import { compare } from "../value/operations/compare.ts";
import { Raised } from "../value/operations/raise.ts";
import { asNumber, JqObject, type Value } from "../value/value.ts";
import type { BinaryOperator, Expression, ObjectEntry } from "./ast.ts";

/** Characters of a repeated string, or comparisons to subtract arrays. More is left to the run, where limits hold. */
const MAX_WORK = 1024;

/**
 * The value of an expression that jq counts as a constant, or undefined. Metadata must be one, and an object key that
 * is one must be a string. The set is jq's, and so leaves out `-1` and `true and true`.
 */
export function constantValue(node: Expression, file = "<top-level>"): Value | undefined {
  switch (node.type) {
    case "null":
      return null;
    case "boolean":
    case "string":
      return node.value;
    case "number":
      return parseNumber(node.text);
    case "location":
      return JqObject.from([
        ["file", file],
        ["line", node.line],
      ]);
    case "array":
      return node.body === undefined ? [] : constantElements(node.body, file);
    case "object":
      return constantObject(node.entries, file);
    case "scope":
      return constantValue(node.body, file);
    case "pipe": {
      const stages = node.stages.filter((stage) => stage.type !== "identity");
      return stages.length === 1 ? constantValue(stages[0], file) : undefined;
    }
    case "binary": {
      const left = constantValue(node.left, file);
      const right = left === undefined ? undefined : constantValue(node.right, file);
      if (left === undefined || right === undefined) return undefined;
      try {
        return operate(node.operator, left, right);
      } catch (error) {
        if (error instanceof Raised) return undefined;
        throw error;
      }
    }
    default:
      return undefined;
  }
}

/** Only a list that groups to the left counts: `[(1, 2), 3]`, but not `[1, (2, 3)]`. */
function constantElements(body: Expression, file: string): Value[] | undefined {
  if (body.type !== "comma") {
    const value = constantValue(body, file);
    return value === undefined ? undefined : [value];
  }
  const elements = constantElements(body.items[0], file);
  for (let i = 1; elements !== undefined && i < body.items.length; i++) {
    const value = constantValue(body.items[i], file);
    if (value === undefined) return undefined;
    elements.push(value);
  }
  return elements;
}

function constantObject(entries: readonly ObjectEntry[], file: string): JqObject | undefined {
  const object = new JqObject();
  for (const entry of entries) {
    const isLocation = entry.value === undefined && entry.key.type === "location";
    const key = isLocation ? "__loc__" : constantValue(entry.key, file);
    const source = isLocation ? entry.key : entry.value;
    const value = source && constantValue(source, file);
    if (typeof key !== "string" || value === undefined) return undefined;
    object.set(key, value);
  }
  return object;
}

function operate(operator: BinaryOperator, left: Value, right: Value): Value | undefined {
  switch (operator) {
    case "+":
      return add(left, right);
    case "-":
      return isLongSubtraction(left, right) ? undefined : subtract(left, right);
    case "*":
      return isLongRepeat(left, right) || isLongRepeat(right, left) ? undefined : multiply(left, right);
    case "/":
      return divide(left, right);
    case "%":
      return remainder(left, right);
    case "==":
      return compare(left, right) === 0;
    case "!=":
      return compare(left, right) !== 0;
    case "<":
      return compare(left, right) < 0;
    case "<=":
      return compare(left, right) <= 0;
    case ">":
      return compare(left, right) > 0;
    case ">=":
      return compare(left, right) >= 0;
    default:
      return undefined;
  }
}

function isLongRepeat(text: Value, times: Value): boolean {
  return typeof text === "string" && text.length * (asNumber(times) ?? 0) > MAX_WORK;
}

function isLongSubtraction(left: Value, right: Value): boolean {
  return Array.isArray(left) && Array.isArray(right) && left.length * right.length > MAX_WORK;
}
