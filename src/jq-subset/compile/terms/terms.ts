// Lets other threads work out the costly parts of a fold: the key of a `group_by`, the terms of a `reduce`'s body.
//
// A *preview* runs on one row, and gives the outputs of the terms that the first thread will meet when it comes to that
// row. A term takes such an answer only if its subject is that very row. Without one it runs as written, so errors and
// their order never depend on a preview.

import type { Host, OutputsOf } from "../../run/host.ts";
import type { Entry } from "../../run/machine.ts";
import { Machine } from "../../run/machine.ts";
import type { ColumnFilter, Pass } from "../../value/huge/uses.ts";
import { Raised } from "../../value/operations/raise.ts";
import type { Value } from "../../value/value.ts";
import { apply, branch, branchesOf, collect, EMPTY, IDENTITY, pipe, pipeAll, read } from "../build.ts";
import { entryOf } from "../closures/entry.ts";
import { columnFilterOf } from "../huge/columns.ts";
import { builtinOf, reachable } from "../huge/facts.ts";
import { withParts } from "../huge/nodes.ts";
import type { BindNode, ForeachNode, Node, ReduceNode, Variable } from "../ir.ts";
import { childrenOf } from "../ir.ts";
import type { Answer, Lifted } from "./lifter.ts";
import { inTurn, Lifter, termNotedBy } from "./lifter.ts";
import { anywhere, isCostly } from "./weights.ts";

/**
 * The answers are good until its next call. A loop with a sieve has no term but the pair of a row and its key, which the
 * caller then has at hand.
 */
export type Preview = (subject: Value, pair?: Value) => readonly Answer[];

/** A generator may be endless, where the query would have stopped it. */
const LIMITS = { size: 1 << 22 };

function passOfLoop(node: Node): Pass | undefined {
  if (node.op === "inputs") return node;
  return node.op === "pull" && node.gives === "children" ? node.pass : undefined;
}

const hasLoop = anywhere((node) => passOfLoop(node) !== undefined);
const hasNote = anywhere((node) => termNotedBy(node) !== undefined);
const asksIfStaged = anywhere((node) => builtinOf(node) === "is-handed-on");

/** As that of `limit` does. */
function passesItemOn({ extract, variable }: ForeachNode): boolean {
  return branchesOf(extract).some((part) => part.op === "variable" && part.variable === variable);
}

/** The parts whose outputs may be the node's. */
function tailsOf(node: Node): readonly Node[] {
  switch (node.op) {
    case "pipe":
    case "comma":
      return childrenOf(node);
    case "if":
      return [node.whenTrue, node.whenFalse];
    case "bind":
    case "label":
    case "try":
      return [node.body];
    case "foreach":
      return passesItemOn(node) ? [node.source] : [];
    default:
      return [];
  }
}

function givesRows(node: Node): boolean {
  return passOfLoop(node) !== undefined || (hasLoop(node) && tailsOf(node).some(givesRows));
}

function specialised(sketch: Node, isStaged: boolean): Node {
  if (!asksIfStaged(sketch)) return sketch;
  if (sketch.op === "if" && builtinOf(sketch.condition) === "is-handed-on")
    return specialised(isStaged ? sketch.whenTrue : sketch.whenFalse, isStaged);
  return withParts(sketch, (part) => specialised(part, isStaged));
}

/** A program's terms and previews. Their numbers are the same on every thread. */
export class Terms {
  /** The program, with terms that ask for their outputs. */
  readonly node: Node;
  private readonly globals: readonly Variable[];
  private readonly lifter: Lifter;
  /** For each loop that has terms, its previews of a row and of a staged value. */
  private readonly loops = new Map<Pass, readonly (number | undefined)[]>();
  /** A column is one term, whose preview has the same number. */
  private readonly columns = new Map<object, number>();
  private readonly previews = new Map<number, (variables: readonly Value[], host: Host) => Preview>();

  constructor(program: Node, globals: readonly Variable[]) {
    this.globals = globals;
    this.lifter = new Lifter(globals);
    this.node = this.visit(program, EMPTY);
    for (const node of reachable(program)) {
      const filter = node.op === "collect" && isCostly(node.body) ? columnFilterOf(node) : undefined;
      if (filter !== undefined && !this.columns.has(filter.id)) this.addColumn(filter);
    }
  }

  get hasPreviews(): boolean {
    return this.previews.size > 0;
  }

  /** The loops that have any. */
  get passes(): Pass[] {
    return [...this.loops.keys()];
  }

  /** `isStaged` is for the outputs of the loop's first stages, in place of its rows. */
  previewOf(pass: Pass, isStaged: boolean): number | undefined {
    return this.loops.get(pass)?.[Number(isStaged)];
  }

  previewOfColumn(id: object): number | undefined {
    return this.columns.get(id);
  }

  start(preview: number, variables: readonly Value[], host: Host): Preview | undefined {
    return this.previews.get(preview)?.(variables, host);
  }

  /** As `filter.start`, with the answers that other threads give. */
  startColumn(filter: ColumnFilter, outputsOf: OutputsOf): ReturnType<ColumnFilter["start"]> {
    const evaluate = filter.start();
    const term = this.columns.get(filter.id);
    if (term === undefined) return evaluate;
    return (row) => {
      const outputs = outputsOf(term, row);
      return outputs === undefined ? evaluate(row) : outputs.at(0);
    };
  }

  /** `after` is the sketch of what takes the node's outputs. */
  private visit(node: Node, after: Node): Node {
    if (!hasLoop(node) || node.op === "path" || node.op === "update") return node;
    const pass = passOfLoop(node);
    if (pass !== undefined) this.addLoop(pass, after);
    if (node.op === "pipe") return this.pipeline(node.stages, after);
    const isTaker = node.op === "bind" || node.op === "reduce" || node.op === "foreach";
    if (isTaker && givesRows(node.source)) return this.taker(node, after);
    const tails = tailsOf(node);
    return withParts(node, (part) => this.visit(part, tails.includes(part) ? after : EMPTY));
  }

  private pipeline(stages: readonly Node[], after: Node): Node {
    const at = stages.findIndex(givesRows);
    const before = stages.slice(0, at < 0 ? undefined : at).map((stage) => this.visit(stage, EMPTY));
    if (at < 0) return pipeAll(before);
    const subject = { name: "row" };
    const rest = pipeAll(stages.slice(at + 1));
    const { node, sketch } = this.lifter.lift(rest, { subject, variables: new Set([subject]), input: true });
    const isSubject = apply((value, row) => Object.is(value, row), [read(subject)]);
    const preview = binding(subject, pipe(sketch, branch(isSubject, after, EMPTY)));
    const marked = hasNote(sketch) ? binding(subject, node) : rest;
    return pipe(...before, this.visit(stages[at], preview), this.visit(marked, after));
  }

  /** For a node that binds each row to a variable. */
  private taker(node: BindNode | ReduceNode | ForeachNode, after: Node): Node {
    const { variable } = node;
    const sketches: Node[] = [];
    const lift = (body: Node, following = EMPTY): Node => {
      const lifted: Lifted = this.lifter.lift(body, {
        subject: variable,
        variables: new Set([variable]),
        input: false,
      });
      sketches.push(lifted.sketch);
      return this.visit(hasNote(lifted.sketch) ? lifted.node : body, following);
    };
    const source = (last: Node): Node => this.visit(node.source, binding(variable, inTurn(sketches, last)));
    if (node.op === "bind") return { ...node, body: lift(node.body, after), source: source(EMPTY) };
    const parts = { init: this.visit(node.init, EMPTY), update: lift(node.update) };
    if (node.op === "reduce") return { ...node, ...parts, source: source(EMPTY) };
    return { ...node, ...parts, extract: lift(node.extract), source: source(passesItemOn(node) ? after : EMPTY) };
  }

  private addLoop(pass: Pass, sketch: Node): void {
    if (!hasNote(sketch) || this.loops.has(pass)) return;
    const sketches = [false, true].map((isStaged) => specialised(sketch, isStaged));
    this.loops.set(
      pass,
      sketches.map((one) => (hasNote(one) ? this.addSketch(one) : undefined)),
    );
  }

  private addSketch(sketch: Node): number {
    const { answers } = this.lifter;
    const number = this.lifter.count++;
    const terms = [...reachable(sketch)].flatMap((node) => termNotedBy(node) ?? []);
    let entry: Entry | undefined;
    this.previews.set(number, (variables, host) => {
      entry ??= entryOf(collect(sketch), this.globals, false);
      const machine = new Machine(entry, variables, host, LIMITS);
      return (subject, pair) => {
        if (pair !== undefined && terms.length === 1) return [[terms[0], [pair]]];
        answers.length = 0;
        try {
          machine.start(subject);
          machine.next();
        } catch (error) {
          // It happens again in its turn, if the query gets that far.
          if (!(error instanceof Raised)) throw error;
        }
        return answers;
      };
    });
    return number;
  }

  private addColumn(filter: ColumnFilter): void {
    const term = this.lifter.count++;
    this.columns.set(filter.id, term);
    this.previews.set(term, () => {
      const evaluate = filter.start();
      return (row) => {
        const output = evaluate(row);
        return [[term, output === undefined ? [] : [output]]];
      };
    });
  }
}

function binding(variable: Variable, body: Node): Node {
  return { op: "bind", source: IDENTITY, variable, body };
}
