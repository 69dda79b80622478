// Edits of a huge container that write it out as they read it. Each is taken apart into what it does to each child:
//
//   del(.rows[].x) | .run = 8     for "rows": del(.[].x)     for "run": 8     and at the end, if no "run" came: .run = 8

import { keysOf } from "../../value/operations/access.ts";
import { ARRAY_START, CONTAINER_END, OBJECT_START, Piece } from "../../value/print/piece.ts";
import { asArray, asObject, JqObject } from "../../value/value.ts";
import {
  apply,
  binary,
  branch,
  branchesOf,
  collect,
  comma,
  constant,
  EACH,
  EMPTY,
  first,
  IDENTITY,
  pipe,
  pipeAll,
  read,
  stagesOf,
  withValue,
} from "../build.ts";
import type { Node, UpdateNode, Variable } from "../ir.ts";
import { isOperand, ONE, traitsOf } from "../traits.ts";
import { isPure } from "./facts.ts";
import { byKind, bySize, copying, Deferral, NULL, rowsOf } from "./nodes.ts";
import type { HugeScope, Rewriter } from "./rewriter.ts";

/** What an edit does to one member, or to every child. */
interface Part {
  readonly key: string | undefined;
  /** The new child from the old. No output deletes it. */
  readonly change: Node;
  /** The same, as an edit of the container. */
  readonly whole: Node;
  readonly rank: number;
}

interface Ranked {
  readonly node: Node;
  /** Its place in the order in which jq would run it. */
  readonly rank: number;
}

const keyOf = (step: Node | undefined): string | undefined =>
  step?.op === "index" && step.key.op === "constant" && typeof step.key.value === "string" ? step.key.value : undefined;

function setting(key: string, value: Node): UpdateNode {
  return { op: "update", paths: { op: "index", key: constant(key), optional: false }, body: value };
}

/** Each path of an expression such as `.a | (.b, .c[])`, as its stages. */
function pathsIn(paths: Node): (readonly Node[])[] {
  const stages = stagesOf(paths);
  const fork = stages.findIndex((stage) => keyOf(stage) === undefined);
  if (stages[fork]?.op !== "comma") return [stages];
  return branchesOf(stages[fork]).flatMap((branch) => pathsIn(pipeAll(stages.with(fork, branch))));
}

function areApart(a: readonly Node[], b: readonly Node[]): boolean {
  const [left, right] = [keyOf(a[0]), keyOf(b[0])];
  if (left !== undefined && right !== undefined && left !== right) return true;
  const areAlike = left === undefined ? a[0]?.op === "each" && b[0]?.op === "each" : left === right;
  return areAlike && areApart(a.slice(1), b.slice(1));
}

/** An update as one for each of its paths, where doing those in turn comes to the same. */
function singled(update: UpdateNode): UpdateNode[] {
  const paths = pathsIn(update.paths);
  const canSplit = paths.every((path, at) => paths.slice(at + 1).every((other) => areApart(path, other)));
  return canSplit ? paths.map((path) => ({ ...update, paths: pipeAll(path) })) : [update];
}

function partOf({ node, rank }: Ranked): Part | undefined {
  if (node.op !== "update") return undefined;
  const [step, ...rest] = stagesOf(node.paths);
  const key = keyOf(step);
  if (key === undefined && step?.op !== "each") return undefined;
  const goesDown = branchesOf(rest[0] ?? IDENTITY).every((branch) =>
    ["index", "each"].includes(stagesOf(branch)[0]?.op),
  );
  // A path that may end at the child itself can delete it, which takes a container to delete it from.
  const inArray = (): Node => first(pipe(collect(IDENTITY), { ...node, paths: pipe(EACH, ...rest) }, EACH));
  const change =
    rest.length === 0
      ? first(node.body ?? EMPTY)
      : goesDown && rest[0].op !== "empty"
        ? { ...node, paths: pipeAll(rest) }
        : inArray();
  return { key, change, whole: node, rank };
}

/** A key that is deleted and set again moves to the end, which cannot be known when it goes by. */
function keepsOrder(parts: readonly Part[]): boolean {
  return parts.every(
    ({ key, change }, at) =>
      traitsOf(change).outputs === ONE ||
      !parts.slice(at + 1).some((later) => later.key !== undefined && later.key === (key ?? later.key)),
  );
}

/** A sequence of edits, with the bindings that their new values need. */
export class Edits {
  private readonly bindings: (Ranked & { readonly variable: Variable })[] = [];
  private readonly edits: Ranked[] = [];
  /** As they were written, for an input that they are not taken apart for. */
  private readonly stages: readonly Node[];
  private deferral: Deferral | undefined;
  private isForObjects = false;

  private constructor(stages: readonly Node[]) {
    this.stages = stages;
  }

  /** Undefined unless every stage is an edit. Only the first may take its new values from the container. */
  static of(stages: readonly Node[]): Edits | undefined {
    const edits = new Edits(stages);
    return stages.every((stage) => isPure(stage) && edits.add(stage)) && edits.edits.length > 0 ? edits : undefined;
  }

  private get nextRank(): number {
    return this.bindings.length + this.edits.length;
  }

  private bind(source: Node, variable: Variable): boolean {
    if (!isOperand(source) || (this.edits.length > 0 && traitsOf(source).readsInput)) return false;
    this.bindings.push({ node: source, variable, rank: this.nextRank });
    return true;
  }

  private add(stage: Node): boolean {
    if (stage.op === "bind")
      return this.bind(stage.source, stage.variable) && stagesOf(stage.body).every((inner) => this.add(inner));
    const updates = stage.op === "update" ? singled(stage) : this.merging(stage);
    for (const node of updates ?? []) this.edits.push({ node, rank: this.nextRank });
    return updates !== undefined;
  }

  /** `. + {…}`, as an update for each key. */
  private merging(stage: Node): UpdateNode[] | undefined {
    if (stage.op !== "binary" || stage.operator !== "+" || stage.left.op !== "identity") return undefined;
    const { right } = stage;
    const given = right.op === "constant" ? asObject(right.value) : undefined;
    const parts =
      right.op === "object"
        ? right.parts
        : given?.keys.flatMap((key, at) => [constant(key), constant(given.values[at])]);
    const updates: UpdateNode[] = [];
    for (let at = 0; parts !== undefined && at < parts.length; at += 2) {
      const [key, variable] = [keyOf({ op: "index", key: parts[at], optional: false }), { name: "merged" }];
      if (key === undefined || !this.bind(parts[at + 1], variable)) return undefined;
      updates.push(setting(key, read(variable)));
    }
    this.isForObjects = true;
    return parts && updates;
  }

  /** The edited container, in pieces. Undefined if it must be read whole before it can be edited. */
  inPieces(rewriter: Rewriter, scope: HugeScope): Node | undefined {
    if (this.partsOf(this.edits) === undefined) return undefined;
    this.deferral =
      this.edits.length > 1 || this.bindings.some(({ rank }) => rank > this.edits[0].rank) ? new Deferral() : undefined;
    const { deferral } = this;
    const edited = this.bindings.reduceRight(
      (body: Node, { node, variable, rank }): Node => {
        const value = this.stage(rank, rewriter.rewrite(node, scope, "value"));
        return { op: "bind", source: deferral ? first(comma([value, NULL])) : value, variable, body };
      },
      this.ofHuge(this.edits, rewriter, scope),
    );
    const pieces = deferral?.around(comma([pipe(edited, deferral.whileWell), deferral.raising])) ?? edited;
    const asWritten = pipeAll(this.stages);
    const whole = (): Node => pipe(rewriter.rewrite(asWritten, scope, "value"), copying());
    return bySize(
      IDENTITY,
      this.isForObjects ? byKind(pieces, whole()) : pieces,
      rewriter.rewrite(asWritten, { ...scope, input: false }, "value"),
    );
  }

  private stage(rank: number, node: Node): Node {
    return this.deferral?.stage(rank, node) ?? node;
  }

  private partsOf(edits: readonly Ranked[]): Part[] | undefined {
    const parts = edits.flatMap((edit) => partOf(edit) ?? []);
    return parts.length === edits.length && keepsOrder(parts) ? parts : undefined;
  }

  private inTurn(edits: readonly Ranked[], rewriter: Rewriter, scope: HugeScope): Node {
    return pipeAll(edits.map(({ node, rank }) => this.stage(rank, rewriter.rewrite(node, scope, "value"))));
  }

  private ofChild(parts: readonly Part[], rewriter: Rewriter, scope: HugeScope): Node {
    const edits = parts.map(({ change, rank }) => ({ node: change, rank }));
    return bySize(
      IDENTITY,
      this.ofHuge(edits, rewriter, scope),
      this.inTurn(edits, rewriter, { ...scope, input: false }),
    );
  }

  private ofHuge(edits: readonly Ranked[], rewriter: Rewriter, scope: HugeScope): Node {
    const last = edits.at(-1);
    if (last === undefined) return copying();
    const whole = (): Node => pipe(this.inTurn(edits, rewriter, scope), copying());
    const parts = this.partsOf(edits);
    if (parts === undefined) {
      if (last.node.op === "update") return whole();
      return pipe(
        this.inTurn(edits.slice(0, -1), rewriter, scope),
        this.stage(last.rank, rewriter.rewrite(last.node, scope, "member")),
      );
    }
    const elements = (): Node =>
      comma([
        constant(ARRAY_START),
        pipe(rowsOf(false), this.ofChild(parts, rewriter, scope)),
        constant(CONTAINER_END),
      ]);
    return byKind(
      this.ofObject(parts, rewriter, scope),
      parts.every(({ key }) => key === undefined) ? elements() : whole(),
    );
  }

  private ofObject(parts: readonly Part[], rewriter: Rewriter, scope: HugeScope): Node {
    const name: Variable = { name: "key" };
    const keyPiece = apply((_, key) => new Piece("key", String(key)), [read(name)], { ignoresInput: true });
    const ofMember = (key: string | undefined): Node =>
      this.ofChild(
        parts.filter((part) => part.key === undefined || part.key === key),
        rewriter,
        scope,
      );
    const member = [...new Set(parts.flatMap(({ key }) => key ?? []))].reduce(
      (otherwise, key) => branch(binary("==", read(name), constant(key)), ofMember(key), otherwise),
      ofMember(undefined),
    );
    // The members that the edits add are made in an object of their own.
    const added = withValue(apply(keysOf, [], { builtin: "keys_unsorted/0" }), (keys) => {
      const adding = parts.map(({ key, whole, rank }) => {
        const edit = this.inTurn([{ node: whole, rank }], rewriter, { ...scope, input: false });
        const wasThere = apply((_, list) => asArray(list)?.includes(key ?? null) === true, [keys], {
          ignoresInput: true,
        });
        return branch(wasThere, IDENTITY, edit);
      });
      return pipe(constant(new JqObject()), ...adding, rowsOf(false, name), comma([keyPiece, IDENTITY]));
    });
    return comma([
      constant(OBJECT_START),
      pipe(rowsOf(false, name), comma([keyPiece, member])),
      added,
      constant(CONTAINER_END),
    ]);
  }
}
