import { Kind } from "../tokenizer/kind.ts";
import { requireBytes } from "../tokenizer/validate.ts";
import { BASE64_STEP, FROM_JSON_STEP, parseDecoded } from "./decode-steps.ts";
import { boundAfter, eachStep, indexStep, keyStep, sliceStep } from "./path-steps.ts";
import { type Selector, StepSelector, stepsOf } from "./selector.ts";
import { Match } from "./values/match.ts";

function integer(number: number): number {
  if (Number.isInteger(number)) return number;
  throw new TypeError(`expected an integer, found ${String(number)}`);
}

/** `.["name"]` */
export function key(name: string): Selector {
  if (typeof name !== "string") throw new TypeError("expected a key as a string");
  return new StepSelector([keyStep(name, false)]);
}

/** `.[position]` */
export function index(position: number): Selector {
  return new StepSelector([indexStep(integer(position), false)]);
}

/** `.[start:end]`, which leaves out the element at `end`. */
export function slice(start = 0, end?: number): Selector {
  return new StepSelector([sliceStep(integer(start), end === undefined ? Infinity : integer(end), false)]);
}

/** The elements from `first` to `last`, both included. */
export function range(first: number, last: number): Selector {
  return new StepSelector([sliceStep(integer(first), boundAfter(integer(last)), false)]);
}

/** The elements from `first` on. */
export function from(first: number): Selector {
  return range(first, -1);
}

/** The elements up to `last`, which is included. */
export function to(last: number): Selector {
  return range(0, last);
}

/** `.[]` */
export function each(): Selector {
  return new StepSelector([eachStep(false)]);
}

/** `@base64d` */
export function base64(): Selector {
  return new StepSelector([BASE64_STEP]);
}

/** `fromjson` */
export function fromJson(): Selector {
  return new StepSelector([FROM_JSON_STEP]);
}

/** `a | b | …`. The chain validates its input, whatever options its parts were given. */
export function chain(...parts: (Selector | string)[]): Selector {
  return new StepSelector(parts.flatMap((part) => stepsOf(part)));
}

/** Bytes from the user's step. They are text to a step that decodes, JSON to one that looks inside, and else as is. */
class Transformed extends Match {
  readonly kind = Kind.String;
  readonly offset: number;
  private readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array, offset: number) {
    super();
    this.bytes = bytes;
    this.offset = offset;
  }

  view(): Uint8Array {
    return this.bytes;
  }

  override text(): Uint8Array {
    return this.bytes;
  }

  override structure(): Match {
    return parseDecoded(this.bytes, this.offset);
  }
}

/** The user's own step. It gets a value's JSON, or the raw bytes that `base64` decoded; undefined is no match. */
export function transform(step: (bytes: Uint8Array) => Uint8Array | undefined): Selector {
  if (typeof step !== "function") throw new TypeError("expected a function from bytes to bytes");
  const map = (value: Match): Match | undefined => {
    const bytes = step(value.payload());
    if (bytes === undefined) return undefined;
    requireBytes(bytes);
    return new Transformed(bytes, value.offset);
  };
  return new StepSelector([{ map, decodes: true }]);
}
