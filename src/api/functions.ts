import type { Family, HostNative } from "../jq-subset/builtins/family.ts";
import { currentSizeLimit } from "../jq-subset/value/limits.ts";
import { LazyContainer, NOTHING_HELD, type Value } from "../jq-subset/value/value.ts";
import { catchable, fromJs, gather, valuesOf } from "./values/from-js.ts";
import type { JsonValue } from "./values/json-value.ts";
import { checkBuiltSize, toJs } from "./values/to-js.ts";

/** A function in JS that a query can call. It gets copies of its input and arguments; `try` catches what it throws. */
export type CustomFunction = {
  /** How many arguments it takes, or the fewest and the most. 0 by default. */
  readonly arity?: number | readonly [min: number, max: number] | undefined;
} & (
  | {
      /** Gives one value. */
      call(input: JsonValue, ...args: JsonValue[]): unknown;
    }
  | {
      /** Gives any number of values, which are taken only as the query needs them. */
      generate(input: JsonValue, ...args: JsonValue[]): Iterable<unknown>;
    }
);

const MAX_ARITY = 30;

export function checkName(name: unknown, what: string): void {
  if (typeof name !== "string" || !/^[a-zA-Z_]\w*$/.test(name)) {
    throw new TypeError(`${JSON.stringify(name)} cannot name a ${what}: use letters, digits and _, with no $`);
  }
}

export const nativeKeyOf = (name: string): string => `_custom_${name}/1`;

/** Each function is one native that takes its arguments as an array, and a definition for each arity. */
export function familyOf(functions: Readonly<Record<string, CustomFunction>>): Family {
  const hostNatives: Record<string, HostNative> = {};
  const definitions: Record<string, string> = {};
  for (const [name, custom] of Object.entries(functions)) {
    checkName(name, "function");
    if (
      typeof custom !== "object" ||
      !custom ||
      typeof ("call" in custom ? custom.call : custom.generate) !== "function"
    ) {
      throw new TypeError(`the function ${name} must be an object with a call or a generate method`);
    }
    const { arity = 0 } = custom;
    const [min, max] = typeof arity === "number" ? [arity, arity] : arity;
    if (!(Number.isInteger(min) && Number.isInteger(max) && min >= 0 && min <= max && max <= MAX_ARITY)) {
      throw new RangeError(`the arity of ${name} must be a whole number or [min, max], from 0 to ${MAX_ARITY}`);
    }
    hostNatives[nativeKeyOf(name)] = nativeOf(name, custom);
    for (let count = min; count <= max; count++) {
      const args = Array.from({ length: count }, (_, at) => `$a${at}`);
      const head = count === 0 ? "f" : `f(${args.join(";")})`;
      definitions[`${name}/${count}`] = `def ${head}: _custom_${name}([${args}])${"call" in custom ? "" : "[]"};`;
    }
  }
  return { isCustom: true, hostNatives, definitions };
}

function nativeOf(name: string, custom: CustomFunction): HostNative {
  return (_, input, packed) => {
    // The definitions pack the arguments into an array.
    const [subject, ...args] = [input, ...(packed as Value[])].map((value) =>
      toJs(checkBuiltSize(value, currentSizeLimit()), "argument"),
    );
    if (!("call" in custom)) return new Outputs(() => custom.generate(subject, ...args));
    const result = catchable(() => custom.call(subject, ...args));
    if (!(result instanceof Promise)) return fromJs(result);
    // Nobody else holds the promise, and an unhandled rejection would end the process.
    result.catch(() => {});
    throw new TypeError(`the function ${name} gave a promise; it must be synchronous`);
  };
}

/** A generator's values. It is only ever followed by `[]`. */
class Outputs extends LazyContainer {
  private readonly generate: () => Iterable<unknown>;

  constructor(generate: () => Iterable<unknown>) {
    super();
    this.generate = generate;
  }

  get kind(): "array" {
    return "array";
  }

  holds(): readonly unknown[] {
    return NOTHING_HELD;
  }

  override iterate(): Iterator<Value> {
    return valuesOf(this.generate);
  }

  force(): Value[] {
    return gather(this.iterate());
  }

  count(): number {
    return this.force().length;
  }

  element(index: number): Value | undefined {
    return this.force().at(index);
  }

  member(): undefined {
    return undefined;
  }
}
