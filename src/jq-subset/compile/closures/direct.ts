// Generates closures for filters with at most one output. Most of a typical query runs here.

import type { Native } from "../../builtins/family.ts";
import type { Direct, Frame, Operand } from "../../run/frame.ts";
import { Lookup } from "../../value/bytes/keys/lookup.ts";
import { field, index, tryField, tryIndex } from "../../value/operations/access.ts";
import { equals } from "../../value/operations/compare.ts";
import { unlocate } from "../../value/operations/located.ts";
import { describe, Raised, raise } from "../../value/operations/raise.ts";
import { toPath, updateChild, updatePath } from "../../value/operations/update.ts";
import { NO_KEYS, Shape } from "../../value/shape.ts";
import { asString, isTruthy, JqObject, kindOf, type Value } from "../../value/value.ts";
import { branchesOf, isAtom } from "../build.ts";
import type { ChangeNode, HostNode, Node } from "../ir.ts";
import { isDirect, isOperand } from "../traits.ts";
import { expandUpdate } from "../updates.ts";
import { tryClosure } from "./attempts.ts";
import { walk } from "./descents.ts";
import { operation } from "./operators.ts";
import { canSearch, search } from "./search.ts";
import { exhausted, newLabel } from "./steps.ts";
import type { Unit } from "./unit.ts";

/** For a node that ir.ts requires to be an operand. */
export function operand(node: Node, unit: Unit): Operand {
  return direct(node, unit) as Operand;
}

/** The node must be `isDirect`. */
export function direct(node: Node, unit: Unit): Direct {
  switch (node.op) {
    case "identity":
      return (input) => input;
    case "empty":
      return () => undefined;
    case "constant": {
      const { value } = node;
      return () => value;
    }
    case "variable": {
      const slot = unit.slotOf(node.variable);
      return (_, frame) => frame.slots[slot];
    }
    case "pipe":
      return pipeline(node.stages, unit);
    case "index":
      return indexing(node.key, node.optional, unit);
    case "binary":
      if (node.right.op === "constant" && (node.operator === "==" || node.operator === "!=")) {
        return equality(node.left, node.right.value, node.operator === "==", unit);
      }
      return operation(node.operator, operand(node.left, unit), operand(node.right, unit));
    case "apply":
      return application(node.native, node.args, unit);
    case "host": {
      const call = hostCall(node, unit);
      return (input, frame) => {
        const result = call(input, frame);
        if (result instanceof Raised) throw result;
        return result;
      };
    }
    case "path":
      return direct(node.expansion, unit);
    case "object":
      return construction(node.parts, unit);
    case "collect": {
      const items = branchesOf(node.body);
      return node.into === undefined && items.every(isDirect) ? list(items, unit) : exhausted(node, unit);
    }
    case "if": {
      const condition = operand(node.condition, unit);
      const whenTrue = direct(node.whenTrue, unit);
      if (node.whenTrue.op === "identity" && node.whenFalse.op === "empty") {
        return (input, frame) => (isTruthy(condition(input, frame)) ? input : undefined);
      }
      const whenFalse = direct(node.whenFalse, unit);
      return (input, frame) => (isTruthy(condition(input, frame)) ? whenTrue(input, frame) : whenFalse(input, frame));
    }
    case "alternative": {
      const left = direct(node.left, unit);
      const right = direct(node.right, unit);
      const { located } = node;
      return (input, frame) => {
        const value = left(input, frame);
        return value !== undefined && isTruthy(located ? unlocate(value) : value) ? value : right(input, frame);
      };
    }
    case "bind": {
      const source = direct(node.source, unit);
      const slot = unit.slotOf(node.variable);
      const body = direct(node.body, unit);
      return (input, frame) => {
        const value = source(input, frame);
        if (value === undefined) return undefined;
        frame.slots[slot] = value;
        return body(input, frame);
      };
    }
    case "try":
      return tryClosure(node, unit);
    case "label": {
      const slot = unit.slotOf(node.variable);
      const body = direct(node.body, unit);
      return (input, frame) => {
        frame.slots[slot] = newLabel(frame);
        try {
          return body(input, frame);
        } catch (error) {
          if (error instanceof Raised && equals(error.value, frame.slots[slot])) return undefined;
          throw error;
        }
      };
    }
    case "break": {
      const slot = unit.slotOf(node.variable);
      return (_, frame) => raise(frame.slots[slot]);
    }
    case "first":
      return canSearch(node.body) ? search(node.body, undefined, unit) : exhausted(node, unit);
    case "walk": {
      const body = direct(node.body, unit);
      return (input, frame) => walk(input, body, frame);
    }
    case "update":
      return direct(expandUpdate(node), unit);
    case "change":
      return change(node, unit);
    default:
      return exhausted(node, unit);
  }
}

/** Two keys in a row, as in `.a.b`, become one stage. */
export function pipeline(nodes: readonly Node[], unit: Unit): Direct {
  const stages: Direct[] = [];
  for (let at = 0; at < nodes.length; at++) {
    const outer = fieldOf(nodes[at]);
    const inner = outer && fieldOf(nodes[at + 1]);
    stages.push(outer && inner ? (input) => field(field(input, outer), inner) : direct(nodes[at], unit));
    if (inner) at++;
  }
  const [first, second] = stages;
  if (stages.length === 1) return first;
  if (stages.length === 2) {
    return (input, frame) => {
      const value = first(input, frame);
      return value === undefined ? undefined : second(value, frame);
    };
  }
  return (input, frame) => {
    let value: Value | undefined = input;
    for (let at = 0; at < stages.length && value !== undefined; at++) value = stages[at](value, frame);
    return value;
  };
}

function change({ path: pathNode, isKey, body: bodyNode, owning }: ChangeNode, unit: Unit): Direct {
  const path = operand(pathNode, unit);
  if (!isKey) {
    const body = direct(bodyNode, unit);
    return (input, frame) => updatePath(input, toPath(path(input, frame)), body, frame, owning);
  }
  const body = operand(bodyNode, unit);
  const overwrites = isAtom(bodyNode);
  return (input, frame) => updateChild(input, path(input, frame), body, frame, owning, overwrites);
}

function fieldOf(node: Node | undefined): Lookup | undefined {
  if (node?.op !== "index" || node.optional || node.key.op !== "constant") return undefined;
  return typeof node.key.value === "string" ? new Lookup(node.key.value) : undefined;
}

/** The test in most filters, `.key == "text"`, as one closure. */
function equality(leftNode: Node, value: Value, wanted: boolean, unit: Unit): Operand {
  const lookup = fieldOf(leftNode);
  if (lookup !== undefined) return (input) => equals(field(input, lookup), value) === wanted;
  if (leftNode.op === "apply" && leftNode.builtin === "type/0" && typeof value === "string")
    return (input) => (kindOf(input) === value) === wanted;
  const left = operand(leftNode, unit);
  if (typeof value === "string") {
    return (input, frame) => {
      const found = left(input, frame);
      return (typeof found === "string" ? found === value : equals(found, value)) === wanted;
    };
  }
  return (input, frame) => equals(left(input, frame), value) === wanted;
}

function indexing(keyNode: Node, optional: boolean, unit: Unit): Direct {
  if (keyNode.op === "constant" && typeof keyNode.value === "string") {
    const lookup = new Lookup(keyNode.value);
    return optional ? (input) => tryField(input, lookup) : (input) => field(input, lookup);
  }
  const key = operand(keyNode, unit);
  if (optional) return (input, frame) => tryIndex(input, key(input, frame));
  return (input, frame) => index(input, key(input, frame));
}

export function application<Result>(
  native: (...args: Parameters<Native>) => Result,
  args: readonly Node[],
  unit: Unit,
): (input: Value, frame: Frame) => Result {
  const [a, b, c] = args.map((arg) => operand(arg, unit));
  if (args.length === 0) return (input) => native(input, null, null, null);
  if (args.length === 1) return (input, frame) => native(input, a(input, frame), null, null);
  return (input, frame) => {
    const third = args.length > 2 ? c(input, frame) : null;
    const second = b(input, frame);
    return native(input, a(input, frame), second, third);
  };
}

export function hostCall({ native, args }: HostNode, unit: Unit): (input: Value, frame: Frame) => Value | Raised {
  if (args.length === 0) return (input, frame) => native(frame.machine.host, input, null, null);
  const [a, b] = [0, 1].map((at) => operand(args[at] ?? { op: "constant", value: null }, unit));
  return (input, frame) => {
    const second = b(input, frame);
    return native(frame.machine.host, input, a(input, frame), second);
  };
}

/** An array literal is made in one step, and each of its calls is to one closure only. */
function allOf(operands: readonly Operand[]): (input: Value, frame: Frame) => Value[] {
  const [a, b, c, d] = operands;
  if (operands.length === 1) return (input, frame) => [a(input, frame)];
  if (operands.length === 2) return (input, frame) => [a(input, frame), b(input, frame)];
  if (operands.length === 3) return (input, frame) => [a(input, frame), b(input, frame), c(input, frame)];
  if (operands.length === 4)
    return (input, frame) => [a(input, frame), b(input, frame), c(input, frame), d(input, frame)];
  return (input, frame) => {
    const values: Value[] = new Array(operands.length);
    for (let at = 0; at < operands.length; at++) values[at] = operands[at](input, frame);
    return values;
  };
}

function list(nodes: readonly Node[], unit: Unit): Operand {
  if (nodes.every(isOperand)) return allOf(nodes.map((node) => operand(node, unit)));
  const items = nodes.map((node) => direct(node, unit));
  return (input, frame) => {
    const values: Value[] = [];
    for (const item of items) {
      const value = item(input, frame);
      if (value !== undefined) values.push(value);
    }
    return values;
  };
}

function construction(parts: readonly Node[], unit: Unit): Operand {
  const keyNodes = parts.filter((_, at) => at % 2 === 0);
  const values = parts.filter((_, at) => at % 2 === 1).map((part) => operand(part, unit));
  const names = new Set(
    keyNodes.flatMap((key) => (key.op === "constant" && typeof key.value === "string" ? [key.value] : [])),
  );
  if (names.size === values.length) {
    const shape = new Shape([...names], true);
    const all = allOf(values);
    return (input, frame) => new JqObject(shape, all(input, frame));
  }
  const keys = keyNodes.map((key) => operand(key, unit));
  return (input, frame) => {
    const object = new JqObject(NO_KEYS, []);
    for (let at = 0; at < keys.length; at++) {
      const key = keys[at](input, frame);
      const value = values[at](input, frame);
      object.set(asString(key) ?? raise(`Cannot use ${describe(key)} as object key`), value);
    }
    return object;
  };
}
