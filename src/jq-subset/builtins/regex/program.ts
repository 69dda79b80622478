// Compiles a tree for matcher.ts, in one of two forms. The compact form is the quicker to make and to run. The unrolled
// form has no counters, runs or calls, so that a place in it and an offset decide all that follows: it can be memoized,
// and cost.ts can count its paths.
import { charactersOf } from "./characters.ts";
import { Instruction, MAX_CALLS, type MatcherProgram, Op } from "./instructions.ts";
import { FIRST_CUT } from "./memo.ts";
import { roundsOf } from "./rounds.ts";
import { canBeEmpty, isDirectional, isRecorded, widthOf } from "./traits.ts";
import {
  type Capture,
  type CharacterSet,
  type Conditional,
  contains,
  type Group,
  type Node,
  type Reference,
  type Repeat,
  type Tree,
} from "./tree.ts";

const MAX_ROWS = 2 ** 27;
const MAX_UNROLLED_DEPTH = 1000;
/** More than any text has characters, and still a small integer. */
const UNBOUNDED = 2 ** 29;
const ANY: CharacterSet = { kind: "set", members: "", negated: true };

class CannotUnroll extends Error {}

/**
 * Oniguruma steps back and reads a lookbehind forwards, and refuses most that vary in width. Reading backwards is linear,
 * so that is done unless it could give another answer.
 */
function isReadForwards(lookbehind: Group): boolean {
  if (contains(lookbehind, (part) => "targets" in part || "condition" in part)) return true;
  const [least, most] = widthOf({ ...lookbehind, type: ":" });
  return least === most && isDirectional(lookbehind);
}

function startsOf({ targets }: Reference): number[] {
  return targets.flatMap((target) => (target.kind === "capture" ? [2 * target.number] : [])).reverse();
}

class Compiler {
  private readonly tree: Tree;
  private readonly isUnrolled: boolean;
  /** What may still be spent on instructions and visits to nodes. */
  private room: number;
  private readonly code: Instruction[] = [];
  private readonly firstLocal: number;
  private registerCount: number;
  private rowCount = 0;
  private depth = 0;
  private readonly calls = new Map<Node, Instruction[]>();
  private readonly referred = new Set<Node>();
  private readonly called = new Set<Node>();
  private callDepth = 0;
  private isBackward = false;
  /** Around this point, as far as the nearest lookaround: the registers of loops that may be empty and of atomic groups. */
  private scope = { loops: [] as number[], atomics: [] as number[], memos: [] as Instruction[], isMemoized: true };

  constructor(tree: Tree, isUnrolled: boolean, room: number) {
    this.tree = tree;
    this.isUnrolled = isUnrolled;
    this.room = room;
    this.firstLocal = 2 * tree.captures.length + 4;
    this.registerCount = this.firstLocal;
    for (const { kind, targets } of tree.references) {
      for (const target of targets) (kind === "call" ? this.called : this.referred).add(target);
    }
  }

  compile(): MatcherProgram {
    this.write(this.tree.root);
    this.emit(Op.Match);
    // A routine may add further ones, which the loop then meets.
    const entries = new Map<Node, number>();
    for (const routine of this.calls.keys()) {
      entries.set(routine, this.code.length);
      this.writeInPlace(routine);
      this.emit(Op.Return);
    }
    for (const [routine, calls] of this.calls) for (const call of calls) call.target = entries.get(routine) ?? -1;
    const { code, firstLocal, registerCount, rowCount } = this;
    return { code, firstLocal, registerCount, rowCount };
  }

  private emit(op: Op, register = 0): Instruction {
    const instruction = new Instruction(op, register);
    this.code.push(instruction);
    this.room--;
    return instruction;
  }

  private allocate(count: number): number {
    this.registerCount += count;
    return this.registerCount - count;
  }

  private land(...jumps: Instruction[]): void {
    for (const jump of jumps) jump.target = this.code.length;
  }

  private fork(isLazy = false): Instruction {
    const { loops, atomics, memos, isMemoized } = this.scope;
    if (this.isUnrolled && isMemoized) {
      const memo = this.emit(Op.Memo, this.rowCount);
      memo.registers = loops;
      memo.atomics = atomics;
      memos.push(memo);
      this.rowCount += (loops.length + 1) * (FIRST_CUT + atomics.length);
    }
    return this.emit(isLazy ? Op.ForkBack : Op.Fork);
  }

  private write(node: Node): void {
    // Oniguruma enters a group by a call even where it is written, and that counts towards the depth.
    if (!this.called.has(node)) this.writeInPlace(node);
    else if (!this.isUnrolled) {
      const calls = this.calls.get(node) ?? [];
      calls.push(this.emit(Op.Call));
      this.calls.set(node, calls);
    } else if (this.callDepth === MAX_CALLS) this.emit(Op.Fail);
    else {
      this.callDepth++;
      this.writeInPlace(node);
      this.callDepth--;
    }
  }

  private writeInPlace(node: Node): void {
    this.depth++;
    if (this.isUnrolled && (--this.room < 0 || this.rowCount > MAX_ROWS || this.depth > MAX_UNROLLED_DEPTH)) {
      throw new CannotUnroll();
    }
    if (node.kind === "set") this.emit(this.isBackward ? Op.OneBack : Op.One).characters = charactersOf(node);
    else if (node.kind === "group") this.group(node);
    else if (node.kind === "capture") this.capture(node);
    else if (node.kind === "repeat") this.repeat(node);
    else if (node.kind === "conditional") this.conditional(node);
    else if (node.kind !== "anchor") this.reference(node);
    else if (node.letter === "K") this.emit(Op.Save, 0);
    else this.emit(Op.Anchor).text = node.letter;
    this.depth--;
  }

  private sequence(nodes: Node[]): void {
    let literal: Instruction | undefined;
    for (const node of this.isBackward ? nodes.toReversed() : nodes) {
      if (node.kind === "set" && node.only !== undefined && !this.isUnrolled && !this.isBackward) {
        literal ??= this.emit(Op.Literal);
        literal.text += node.only;
      } else {
        literal = undefined;
        this.write(node);
      }
    }
  }

  private alternatives(branches: Node[][], writeBranch = (branch: Node[]) => this.sequence(branch)): void {
    const exits = branches.slice(0, -1).map((branch) => {
      const fork = this.fork();
      writeBranch(branch);
      const exit = this.emit(Op.Jump);
      this.land(fork);
      return exit;
    });
    writeBranch(branches.at(-1) ?? []);
    for (const exit of exits) this.land(exit);
  }

  private capture(node: Capture): void {
    const [start, end] = this.isBackward
      ? [2 * node.number + 1, 2 * node.number]
      : [2 * node.number, 2 * node.number + 1];
    // A group that calls itself opens again before it closes.
    const opening = this.called.size > 0 ? this.allocate(1) : start;
    this.emit(Op.Save, opening);
    if (this.referred.has(node)) this.emit(Op.Set, end).least = -1;
    this.alternatives(node.branches);
    if (opening !== start) this.emit(Op.Copy, start).least = opening;
    this.emit(Op.Save, end);
  }

  private reference(node: Reference): void {
    const [target] = node.targets;
    if (node.kind === "backreference") {
      // For cost.ts alone, since a backreference is never memoized: it follows one of the paths through its group.
      if (this.isUnrolled) this.write(target);
      const instruction = this.emit(Op.Backreference);
      instruction.registers = startsOf(node);
      instruction.folds = node.folds;
    } else this.write(target);
  }

  private group(node: Group): void {
    const { type, branches } = node;
    if (type === ":") this.alternatives(branches);
    else if (type === ">") this.atomic(branches);
    else if (type === "~") {
      const body: Group = { kind: "group", type: ":", branches: [[{ ...node, type: "!" }, ANY]] };
      this.repeat({ kind: "repeat", body, least: 0, most: Infinity, isLazy: false });
    } else this.lookaround(node);
  }

  private atomic(branches: Node[][]): void {
    const { scope } = this;
    const { register } = this.emit(Op.Enter, this.allocate(2));
    this.scope = { ...scope, atomics: [...scope.atomics, register] };
    this.alternatives(branches);
    this.scope = scope;
    this.emit(this.isUnrolled ? Op.Cut : Op.Commit, register).least = scope.atomics.length;
  }

  /** Writes what ends at its first success, with a Commit, and returns the Memos in it. */
  private committed(register: number, isMemoized: boolean, writeBody: () => void): Instruction[] {
    const { scope, isBackward } = this;
    const memos: Instruction[] = [];
    this.scope = { loops: [], atomics: [], memos, isMemoized };
    writeBody();
    this.scope = scope;
    this.isBackward = isBackward;
    this.emit(Op.Commit, register);
    return memos;
  }

  private lookaround(node: Group): void {
    const isBehind = node.type[0] === "<";
    const stepsBack = isBehind && isReadForwards(node);
    const enter = this.emit(Op.Enter, this.allocate(2));
    const { register } = enter;
    const otherwise = node.type.endsWith("!") ? this.emit(Op.Fork) : undefined;
    enter.least = this.code.length;
    const memos = this.committed(register, !stepsBack, () => {
      this.isBackward = isBehind && !stepsBack;
      if (!stepsBack) return this.alternatives(node.branches);
      this.alternatives(node.branches, (branch) => {
        const [least, most] = widthOf({ kind: "group", type: ":", branches: [branch] });
        const step = this.emit(Op.StepBack);
        step.least = Math.min(least, UNBOUNDED);
        step.most = Math.min(most, UNBOUNDED);
        this.sequence(branch);
        this.emit(Op.Arrive, register);
      });
    });
    // If it records nothing, a way that is known to succeed need not be walked again.
    if (!contains(node, isRecorded)) for (const memo of memos) memo.target = this.code.length - 1;
    this.emit(otherwise ? Op.Fail : Op.Rewind, register);
    this.land(enter, otherwise ?? enter);
  }

  private conditional({ condition, branches: [yes, ...no] }: Conditional): void {
    const { register } = this.emit(Op.Enter, this.allocate(2));
    const otherwise = this.emit(Op.Fork);
    this.committed(register, true, () => {
      if (condition.kind === "group") this.alternatives(condition.branches);
      else this.emit(Op.IsSet).registers = startsOf(condition);
    });
    this.sequence(yes);
    const exit = this.emit(Op.Jump);
    this.land(otherwise);
    // With no branches at all, it asserts its condition.
    if (yes.length + no.length === 0) this.emit(Op.Fail);
    else this.alternatives(no);
    this.land(exit);
  }

  private readFromOutside(body: Node): Capture[] {
    if (this.referred.size === 0) return [];
    const inside = new Set<Node>();
    contains(body, (part) => !inside.add(part));
    const outside = this.tree.references.filter((node) => node.kind === "backreference" && !inside.has(node));
    const read = new Set(outside.flatMap(({ targets }) => targets));
    return [...read].filter((target) => target.kind === "capture").filter((capture) => inside.has(capture));
  }

  /** A round that leaves the loop, by a jump that it adds to `exits`, if it consumes nothing. */
  private checkedRound(body: Node, exits: Instruction[]): void {
    const { scope } = this;
    const { register } = this.emit(Op.Save, this.allocate(1));
    // To Oniguruma a round is not empty if it changes a capture that a backreference outside the loop reads.
    const watched: number[] = [];
    for (const capture of this.readFromOutside(body)) {
      const copy = this.allocate(2);
      for (const side of [0, 1]) this.emit(Op.Copy, copy + side).least = 2 * capture.number + side;
      watched.push(2 * capture.number, copy);
    }
    this.scope = { ...scope, loops: [...scope.loops, register] };
    this.write(body);
    this.scope = scope;
    const leave = this.emit(Op.LeaveIfEmpty, register);
    leave.registers = watched;
    exits.push(leave);
  }

  private run(set: CharacterSet, least: number, most: number): void {
    Object.assign(this.emit(Op.Run), { characters: charactersOf(set), least, most: Math.min(most, UNBOUNDED) });
  }

  private lazyRun(set: CharacterSet, least: number): void {
    if (least > 0) this.run(set, least, least);
    const start = this.code.length;
    const skip = this.emit(Op.Skip);
    skip.characters = charactersOf(set);
    const exit = this.emit(Op.ForkBack);
    this.write(set);
    this.emit(Op.Jump).target = start;
    this.land(skip, exit);
  }

  private repeat(node: Repeat): void {
    const { body, least, most, isLazy } = node;
    if (body.kind !== "set" || this.isUnrolled || this.isBackward) this.loop(node);
    else if (!isLazy || least === most) this.run(body, least, most);
    else if (most === Infinity) this.lazyRun(body, least);
    else this.loop(node);
  }

  private loop(node: Repeat): void {
    const { body, least, most, isLazy } = node;
    const unchecked = canBeEmpty(body) ? roundsOf(node).unchecked : Infinity;
    const exits: Instruction[] = [];
    const round = (count: number): void => (count < unchecked ? this.write(body) : this.checkedRound(body, exits));
    // Copies of copies would grow exponentially, so the compact form makes them only of what has no loop in it.
    const copies = most === Infinity ? Math.max(least, unchecked < Infinity ? unchecked + 1 : 1) : most;
    const isSmall =
      copies <= 1 ||
      (copies <= 4 && !contains(body, (part) => part.kind === "repeat" && part.most > 1 && part.body.kind !== "set"));
    if (this.isUnrolled || isSmall || (unchecked > 0 && unchecked < Infinity)) {
      for (let count = 0; count < copies; count++) {
        if (count >= least) exits.push(this.fork(isLazy));
        const start = this.code.length;
        round(count);
        if (most === Infinity && count === copies - 1) this.fork(!isLazy).target = start;
      }
    } else {
      const { register } = this.emit(Op.Set, this.allocate(1));
      const start = this.code.length;
      exits.push(Object.assign(this.emit(Op.Count, register), { least, most: Math.min(most, UNBOUNDED), isLazy }));
      round(0);
      this.emit(Op.Jump).target = start;
    }
    for (const exit of exits) this.land(exit);
  }
}

export function compactProgram(tree: Tree): MatcherProgram {
  return new Compiler(tree, false, Infinity).compile();
}

/** Undefined if it would need more than about `room` instructions and nodes. */
export function unrolledProgram(tree: Tree, room: number): MatcherProgram | undefined {
  try {
    return new Compiler(tree, true, room).compile();
  } catch (error) {
    if (error instanceof CannotUnroll) return undefined;
    throw error;
  }
}
