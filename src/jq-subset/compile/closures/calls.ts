// Calls of routines. A routine's code is generated when it is first called, once for each mode that it is called in.

import type { Mode } from "../../run/frame.ts";
import { Closure, type Code, Frame, type Step } from "../../run/frame.ts";
import { LimitError } from "../../value/limits.ts";
import { release } from "../../value/ownership.ts";
import type { Value } from "../../value/value.ts";
import type { Argument, CallNode, Routine } from "../ir.ts";
import { located } from "../located.ts";
import { borrow, own } from "../ownership.ts";
import { traitsOf } from "../traits.ts";
import { capturesOf } from "./captures.ts";
import { operand } from "./direct.ts";
import { steps } from "./steps.ts";
import { Unit } from "./unit.ts";

/** Every routine's last step. A call that is followed by it is a tail call. */
const giveBack: Step = (value, frame) => frame.machine.jump(frame.returnTo, value, frame.caller);

const generated = new WeakMap<Routine, Partial<Record<Mode, Code>>>();

/** A frame starts with the captured variables, then the parameters. */
function codeOf(routine: Routine, mode: Mode): Code {
  const codes = generated.get(routine) ?? {};
  let code = codes[mode];
  if (code === undefined) {
    const unit = new Unit([...capturesOf(routine), ...routine.params]);
    const step = steps(
      mode === "plain" ? routine.body : { located, owning: own, borrowing: borrow }[mode](routine.body),
      giveBack,
      unit,
      false,
    );
    code = { step, size: unit.size };
    generated.set(routine, { ...codes, [mode]: code });
  }
  return code;
}

function enter({ step }: Code, slots: Value[], input: Value, from: Frame, next: Step): void {
  const { machine } = from;
  const frame =
    next === giveBack ? new Frame(machine, slots, from.returnTo, from.caller) : new Frame(machine, slots, next, from);
  if (frame.depth > machine.maxDepth) {
    throw new LimitError("depth", `the query passed the limit of ${machine.maxDepth} nested calls`);
  }
  machine.jump(step, input, frame);
}

export function callStep(node: CallNode, after: Step, unit: Unit): Step {
  const { routine } = node;
  // A loop written as recursion, such as `until`, updates its state in place as `reduce` does.
  const bodies = [routine, ...node.args.flatMap((arg) => (arg.kind === "filter" ? [arg.routine] : []))];
  const startsOwning = node.mode === "plain" && bodies.some(({ body }) => traitsOf(body).updates);
  const mode = startsOwning ? "owning" : node.mode;
  const next: Step = startsOwning ? (value, frame) => after(release(value), frame) : after;
  const captured = capturesOf(routine).map((variable) => unit.slotOf(variable));
  const args = node.args.map((arg) => argument(arg, unit));
  let code: Code | undefined;
  return (input, frame) => {
    code ??= codeOf(routine, mode);
    const slots = new Array(code.size);
    for (let at = 0; at < captured.length; at++) slots[at] = frame.slots[captured[at]];
    for (let at = 0; at < args.length; at++) slots[captured.length + at] = args[at](input, frame);
    enter(code, slots, input, frame, next);
  };
}

function argument(arg: Argument, unit: Unit): (input: Value, frame: Frame) => Value | Closure {
  if (arg.kind === "value") return operand(arg.node, unit);
  const { routine } = arg;
  // A parameter that is only passed on is not wrapped again, or recursion would build a chain of closures.
  if (routine.body.op === "invoke") return operand({ op: "variable", variable: routine.body.variable }, unit);
  const captured = capturesOf(routine).map((variable) => unit.slotOf(variable));
  const codes: Partial<Record<Mode, Code>> = {};
  const code = (mode: Mode): Code => (codes[mode] ??= codeOf(routine, mode));
  return (_, { slots }) =>
    new Closure(
      code,
      captured.map((slot) => slots[slot]),
    );
}

export function invokeStep(slot: number, mode: Mode, next: Step): Step {
  return (input, frame) => {
    const closure = frame.scratch<Closure>()[slot];
    const code = closure.code(mode);
    const slots: Value[] = new Array(code.size);
    for (let at = 0; at < closure.captured.length; at++) slots[at] = closure.captured[at];
    enter(code, slots, input, frame, next);
  };
}
