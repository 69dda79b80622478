import type { Plan } from "../../driver/plan.ts";
import type { Compiled } from "../compile-query.ts";
import type { Input, RunOptions } from "../options.ts";
import type { Taker } from "./query-run.ts";
import { QueryRun } from "./query-run.ts";
import { badInput, givenInput } from "./sources.ts";

/** A synchronous run. It is no generator, because starting one costs as much as a small query. */
export class Results<T> implements IterableIterator<T> {
  private readonly run: QueryRun<T>;
  private pieces: Iterator<unknown> | undefined = undefined;

  constructor(compiled: Compiled, input: Input, options: RunOptions, takerFor: (plan: Plan) => Taker<T>) {
    const given = givenInput(input);
    if (given.kind === "chunks") throw badInput();
    this.run = new QueryRun(compiled, given, () => this.pull(), options, takerFor);
    if (given.kind === "bytes") return;
    if (!(Symbol.iterator in given.pieces)) throw badInput();
    this.pieces = given.pieces[Symbol.iterator]();
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(): IteratorResult<T, undefined> {
    const { run } = this;
    try {
      do {
        const value = run.next();
        if (value !== undefined) return { done: false, value };
      } while (run.stop !== "done");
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
    this.run.close();
    pieces?.return?.();
    return { done: true, value: undefined };
  }
}

// Where the runtime has iterator helpers (`toArray`, `take`, `map`), results have them too.
Object.setPrototypeOf(Results.prototype, Object.getPrototypeOf(Object.getPrototypeOf([][Symbol.iterator]())));
