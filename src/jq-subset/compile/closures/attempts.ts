// `try` around a filter with at most one output. A throw costs as much as hundreds of steps, so the parts that are
// most often tried return their errors instead.

import type { Direct, Frame } from "../../run/frame.ts";
import { indexError } from "../../value/operations/access.ts";
import { Raised } from "../../value/operations/raise.ts";
import type { Value } from "../../value/value.ts";
import { isTruthy } from "../../value/value.ts";
import type { Node, TryNode } from "../ir.ts";
import { traitsOf } from "../traits.ts";
import { application, direct, hostCall, operand } from "./direct.ts";
import type { Unit } from "./unit.ts";

type Attempt = (input: Value, frame: Frame) => Value | Raised | undefined;

export function tryClosure(node: TryNode, unit: Unit): Direct {
  const body = attempt(node.body, unit);
  const handler = direct(node.handler, unit);
  const readsError = traitsOf(node.handler).readsInput;
  return (input, frame) => {
    let result: ReturnType<Attempt>;
    try {
      result = body(input, frame);
    } catch (error) {
      if (!(error instanceof Raised)) throw error;
      result = error;
    }
    return result instanceof Raised ? handler(readsError ? result.value : null, frame) : result;
  };
}

function attempt(node: Node, unit: Unit): Attempt {
  if (node.op === "apply" && node.attempt !== undefined) return application(node.attempt, node.args, unit);
  if (node.op === "host") return hostCall(node, unit);
  if (node.op === "index" && !node.optional) {
    const lookUp = direct({ ...node, optional: true }, unit);
    const key = operand(node.key, unit);
    return (input, frame) => {
      const found = lookUp(input, frame);
      return found === undefined ? indexError(input, key(input, frame)) : found;
    };
  }
  if (node.op === "pipe") {
    const stages = node.stages.map((stage) => attempt(stage, unit));
    return (input, frame) => {
      let value: ReturnType<Attempt> = input;
      for (let at = 0; at < stages.length && value !== undefined && !(value instanceof Raised); at++) {
        value = stages[at](value, frame);
      }
      return value;
    };
  }
  if (node.op === "if") {
    const condition = operand(node.condition, unit);
    const [whenTrue, whenFalse] = [node.whenTrue, node.whenFalse].map((part) => attempt(part, unit));
    return (input, frame) => (isTruthy(condition(input, frame)) ? whenTrue : whenFalse)(input, frame);
  }
  return direct(node, unit);
}
