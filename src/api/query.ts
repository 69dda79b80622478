import type { Plan } from "../driver/plan.ts";
import type * as Syntax from "../jq-subset/syntax/ast.ts";
import { LimitError, MAX_STRING_LENGTH } from "../jq-subset/value/limits.ts";
import type { Value } from "../jq-subset/value/value.ts";
import { decodeUtf8 } from "../text/utf8.ts";
import type { Compiled } from "./compile-query.ts";
import { compileQuery, sourceOf } from "./compile-query.ts";
import { tablesPart } from "./feature.ts";
import type { AsyncInput, CompileOptions, Input, OutputOptions, RunOptions, ValueOptions } from "./options.ts";
import { type AsyncResults, asyncResults } from "./runs/async-results.ts";
import { ByteTaker, ValueTaker } from "./runs/output.ts";
import type { Taker } from "./runs/query-run.ts";
import { QueryRun } from "./runs/query-run.ts";
import { Results } from "./runs/results.ts";
import { givenInput } from "./runs/sources.ts";
import { transformStream } from "./runs/transform-stream.ts";
import type { JsonValue } from "./values/json-value.ts";
import { toJs } from "./values/to-js.ts";

type Result<Big extends boolean> = JsonValue<Big extends true ? bigint : never>;

/**
 * The input of a call that names its results' type. A call that names none, or `true` or `false` for the `bigint`
 * option, does not fit, and so takes the next signature.
 */
type Typed<T, In> = boolean extends T ? In : [T] extends [boolean] ? never : In;

/**
 * Node's `pipeline` takes a web stream, but `@types/node` 20 admits only a function or a Node stream in the middle.
 * This signature satisfies it, and `this: never` keeps anyone else from calling it.
 */
type PipelineStage = (this: never, source: unknown) => AsyncIterable<Uint8Array<ArrayBuffer>>;

/** A compiled query. It keeps nothing between runs, and any number of them can be under way at once. */
export interface Query<Variable extends string = string> {
  /** The results, which the caller knows to be of type `T`. Nothing checks that. */
  run<T = never>(input: Typed<T, Input>, options?: RunOptions<Variable> & ValueOptions): IterableIterator<NoInfer<T>>;
  /** The results as plain JS values, each worked out when it is asked for. */
  run<Big extends boolean = false>(
    input: Input,
    options?: RunOptions<Variable> & ValueOptions<Big>,
  ): IterableIterator<Result<Big>>;
  /** The first result, which the caller knows to be of type `T`. */
  first<T = never>(input: Typed<T, Input>, options?: RunOptions<Variable> & ValueOptions): NoInfer<T> | undefined;
  /** The first result, or undefined if there is none. */
  first<Big extends boolean = false>(
    input: Input,
    options?: RunOptions<Variable> & ValueOptions<Big>,
  ): Result<Big> | undefined;
  /** All results as the command prints them, but compact by default. Numbers keep their digits. */
  bytes(input: Input, options?: RunOptions<Variable> & OutputOptions): Uint8Array<ArrayBuffer>;
  /** As `bytes`, decoded. */
  text(input: Input, options?: RunOptions<Variable> & OutputOptions): string;
  /** As `run<T>`, on a source. */
  runAsync<T = never>(
    input: Typed<T, AsyncInput>,
    options?: RunOptions<Variable> & ValueOptions,
  ): AsyncIterableIterator<NoInfer<T>>;
  /** As `run`, on a source that is read only as far as the results are. */
  runAsync<Big extends boolean = false>(
    input: AsyncInput,
    options?: RunOptions<Variable> & ValueOptions<Big>,
  ): AsyncIterableIterator<Result<Big>>;
  /** As `bytes`, in chunks. It is also a stage for Node's `pipeline`. */
  transform(
    input: AsyncInput,
    options?: RunOptions<Variable> & OutputOptions,
  ): AsyncIterableIterator<Uint8Array<ArrayBuffer>>;
  /** As `transform`, for `pipeThrough` or Node's `pipeline`. */
  stream(
    options?: RunOptions<Variable> & OutputOptions,
  ): TransformStream<Uint8Array, Uint8Array<ArrayBuffer>> & PipelineStage;
}

const NO_OPTIONS = {};

const plainValue = (output: Value): JsonValue<bigint> => toJs(output);
const exactValue = (output: Value): JsonValue<bigint> => toJs(output, "bigint");

/** Throws QuerySyntaxError. */
export function compile<const Variable extends string = never>(
  source: string | Syntax.Program,
  options: CompileOptions<Variable> = NO_OPTIONS,
): Query<Variable> {
  const compiled = compileQuery(sourceOf(source), options);
  let pausable: Compiled | undefined;

  function valueTaker(plan: Plan, { bigint, describe }: RunOptions & ValueOptions): Taker<JsonValue<bigint>> {
    const describeTo = describe === true ? tablesPart(compiled.features, "describeTo") : undefined;
    return new ValueTaker(plan, bigint ? exactValue : plainValue, describeTo);
  }

  function run(input: Input, given: RunOptions & ValueOptions = NO_OPTIONS): Results<JsonValue<bigint>> {
    return new Results(compiled, input, given, (plan) => valueTaker(plan, given));
  }

  function bytes(input: Input, given: RunOptions & OutputOptions = NO_OPTIONS): Uint8Array {
    let taker: ByteTaker | undefined;
    new Results(
      compiled,
      input,
      given,
      (plan) => (taker = new ByteTaker(plan, compiled.features, given, false)),
    ).next();
    return taker?.out.take() ?? new Uint8Array(0);
  }

  function start<T>(input: AsyncInput, given: RunOptions, takerFor: (plan: Plan) => Taker<T>): AsyncResults<T> {
    const from = givenInput(input);
    if (given.signal !== undefined) pausable ??= compiled.pausable();
    const program = (given.signal && pausable) ?? compiled;
    return asyncResults(
      from.kind === "bytes" ? [] : from.pieces,
      given.signal,
      (nextPiece) => new QueryRun(program, from, nextPiece, given, takerFor),
    );
  }

  function transform(input: AsyncInput, given: RunOptions & OutputOptions = NO_OPTIONS): AsyncResults<Uint8Array> {
    return start(input, given, (plan) => new ByteTaker(plan, compiled.features, given, true));
  }

  const query = {
    run,
    first(input: Input, given?: RunOptions & ValueOptions): JsonValue<bigint> | undefined {
      const results = run(input, given);
      const { value } = results.next();
      results.return();
      return value;
    },
    bytes,
    text(input: Input, given?: RunOptions & OutputOptions): string {
      if (given?.outputFormat === "msgpack") throw new TypeError("MessagePack is not text: use bytes");
      const printed = bytes(input, given);
      if (printed.length > MAX_STRING_LENGTH) throw new LimitError("size", "the output is too long for a string");
      return decodeUtf8(printed, 0, printed.length);
    },
    runAsync(input: AsyncInput, given: RunOptions & ValueOptions = NO_OPTIONS): AsyncResults<JsonValue<bigint>> {
      return start(input, given, (plan) => valueTaker(plan, given));
    },
    transform,
    stream: (given?: RunOptions & OutputOptions) =>
      // PipelineStage is only a type.
      transformStream((chunks) => transform(chunks, given), given?.signal) as ReturnType<Query["stream"]>,
  };
  // The types above cannot say that bigints follow from the option, or that output is never in shared memory.
  return query as Query<Variable>;
}
