import type { Needle } from "../../iterator/needle.ts";
import { BACKSLASH } from "../../text/ascii.ts";
import { unescapeInto } from "../../text/unescape.ts";
import type { Kind } from "../../tokenizer/kind.ts";

/** What steps pass to each other. A value belongs to one call, and never refers to the shared scanner's memory. */
export abstract class Match {
  abstract readonly kind: Kind;
  /** For errors: where the value lies in the caller's bytes, or where the string that it was decoded from lies. */
  abstract readonly offset: number;

  /** The value as a result. */
  abstract view(): Uint8Array;

  /** The value as another step's input, for steps that read bytes. */
  payload(): Uint8Array {
    return this.view();
  }

  /** The value as another step's input, for steps that look inside. */
  structure(): Match {
    return this;
  }

  /** A string's content. */
  text(): Uint8Array {
    const quoted = this.view();
    if (!quoted.includes(BACKSLASH)) return quoted.subarray(1, -1);
    const target = new Uint8Array(quoted.length);
    return target.subarray(0, unescapeInto(quoted, 1, quoted.length - 1, target, 0));
  }
}

/** A value that has children: an array's elements, or one member for each of an object's distinct keys. */
export abstract class Container extends Match {
  abstract count(): number;

  /** The child at an index from 0. */
  abstract child(index: number): Span | undefined;

  /** A negative index counts from the end. */
  element(index: number): Span | undefined {
    const fromStart = index < 0 ? index + this.count() : index;
    return fromStart < 0 ? undefined : this.child(fromStart);
  }
}

/** A value of any kind that lies in a buffer. A scalar has no children. */
export abstract class Span extends Container {
  abstract readonly bytes: Uint8Array;
  abstract readonly start: number;
  abstract readonly end: number;

  /** For an object: the member with this key. */
  abstract member(key: Needle): Span | undefined;

  /** For an object: the offset of the opening quote of a child's key. */
  abstract keyStart(index: number): number;

  view(): Uint8Array {
    return this.bytes.subarray(this.start, this.end);
  }
}
