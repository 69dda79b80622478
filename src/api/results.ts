import type { Value } from "../jq-subset/value/value.ts";
import { type Compiled, Evaluation } from "./evaluation.ts";
import type { Input, RunOptions } from "./options.ts";
import { badInput, sourceOf } from "./sources.ts";

/** A synchronous run. It is no generator, because starting one costs as much as a small query. */
export class Results<T> implements IterableIterator<T> {
  private readonly evaluation: Evaluation;
  private readonly use: (output: Value) => T;
  private pieces: Iterator<unknown> | undefined = undefined;

  constructor(compiled: Compiled, input: Input, options: RunOptions, use: (output: Value) => T) {
    const source = sourceOf(input);
    if (source.kind === "chunks") throw badInput();
    this.evaluation = new Evaluation(compiled, source, options, true);
    this.use = use;
    if (this.evaluation.feed === undefined) return;
    const pieces = source.kind === "bytes" ? [source.bytes] : source.pieces;
    if (!(Symbol.iterator in pieces)) throw badInput();
    this.pieces = pieces[Symbol.iterator]();
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(): IteratorResult<T, undefined> {
    const { evaluation } = this;
    try {
      for (;;) {
        const value = evaluation.next(this.use);
        if (value !== undefined) return { done: false, value };
        if (evaluation.stop === "done") break;
        if (evaluation.stop === "needs-input") evaluation.supply(this.pull());
      }
    } catch (error) {
      this.return();
      throw error;
    }
    return this.return();
  }

  private pull(): IteratorResult<unknown> {
    const { pieces } = this;
    // An iterator that has ended, or thrown, is not to be closed.
    this.pieces = undefined;
    const piece = pieces?.next() ?? { done: true, value: undefined };
    if (!piece.done) this.pieces = pieces;
    return piece;
  }

  return(): IteratorResult<T, undefined> {
    const { pieces } = this;
    this.pieces = undefined;
    this.evaluation.close();
    pieces?.return?.();
    return { done: true, value: undefined };
  }
}

// Where the runtime has iterator helpers (`toArray`, `take`, `map`), results have them too.
Object.setPrototypeOf(Results.prototype, Object.getPrototypeOf(Object.getPrototypeOf([][Symbol.iterator]())));
