// Cuts a value that is still bytes down to the parts that are used.

import { CASE_BIT, CLOSE_BRACE, CLOSE_BRACKET, COMMA, OPEN_BRACE, OPEN_BRACKET } from "../../../text/ascii.ts";
import { END, KEY, START } from "../../../tokenizer/tape.ts";
import { childEntries } from "../../../tokenizer/tape-children.ts";
import { copyOfBytes } from "../bytes/byte-string.ts";
import { ALL_MEMBERS, Lookup } from "../bytes/keys/lookup.ts";
import type { Source } from "../bytes/source.ts";
import { NO_TAPE } from "../bytes/source.ts";
import { ContainerSpan, valueAt } from "../bytes/span.ts";
import { ByteWriter } from "../print/byte-writer.ts";
import type { Value } from "../value.ts";
import type { Use } from "./uses.ts";
import { Wants } from "./uses.ts";

/** What is kept of a container. */
interface Cut {
  readonly named: readonly { readonly lookup: Lookup; readonly projection: Projection }[];
  /** Of any other child; undefined if those are dropped. */
  readonly others: Projection | undefined;
}

/** Where the value lies, if it is a container that is still bytes. */
export function bytesToCut(value: Value): Pick<ContainerSpan, "source" | "start" | "end"> | undefined {
  return value instanceof ContainerSpan ? value : undefined;
}

export class Projection {
  /** Nothing can be left out. */
  readonly isWhole: boolean;
  private readonly uses: readonly Use[];
  private readonly cuts: (Cut | undefined)[] = [undefined, undefined];

  constructor(uses: readonly Use[]) {
    this.uses = uses;
    this.isWhole = uses.some(({ path, needs }) => (path.length === 0 ? needs === "whole" : path[0].to === "descend"));
  }

  /** JSON that serves every use as the bytes at `start…end` would. `value` is what those bytes spell. */
  write(out: ByteWriter, value: Value, source: Source, start: number, end: number): void {
    if (this.isWhole || !(value instanceof ContainerSpan)) out.copyRaw(source, start, end);
    else this.writeContainer(out, value);
  }

  /** A copy with only the used parts, if the value is still bytes. */
  of(value: Value): Value {
    if (this.isWhole || !(value instanceof ContainerSpan)) return value;
    scratch.length = 0;
    this.writeContainer(scratch, value);
    const { source, start, end } = copyOfBytes(scratch.bytes.subarray(0, scratch.length));
    return new ContainerSpan(source, start, end, NO_TAPE, 0, value.isObject);
  }

  private cutFor(isObject: boolean): Cut {
    this.cuts[+isObject] ??= this.newCut(isObject);
    return this.cuts[+isObject] as Cut;
  }

  private newCut(isObject: boolean): Cut {
    const wants = new Wants(this.uses, isObject);
    const keepsOthers = wants.countsKeys || wants.general.length > 0;
    return {
      named: [...wants.byKey.keys()].map((key) => ({
        lookup: new Lookup(key),
        projection: new Projection(wants.usesOf(key)),
      })),
      others: keepsOthers ? new Projection(wants.general) : undefined,
    };
  }

  private writeContainer(out: ByteWriter, container: ContainerSpan): void {
    const { isObject } = container;
    const { named, others } = this.cutFor(isObject);
    out.byte(isObject ? OPEN_BRACE : OPEN_BRACKET);
    if (others !== undefined || named.length > 0) {
      const span = container.open();
      const { source, tape, entry } = span;
      let count = 0;
      if (others === undefined) {
        for (const { lookup, projection } of named) {
          const child = lookup.findIn(source, tape, entry, ALL_MEMBERS);
          if (child >= 0) projection.writeChild(out, span, child, count++);
        }
      } else {
        for (const child of childEntries(tape.words, entry)) {
          const own = named.find(({ lookup }) => lookup.matches(source.bytes, tape.words, child));
          (own?.projection ?? others).writeChild(out, span, child, count++);
        }
      }
    }
    out.byte(isObject ? CLOSE_BRACE : CLOSE_BRACKET);
  }

  private writeChild(out: ByteWriter, { source, tape, isObject }: ContainerSpan, child: number, earlier: number): void {
    const { words } = tape;
    const start = words[child + START];
    const isCut = !this.isWhole && (source.bytes[start] | CASE_BIT) === OPEN_BRACE;
    if (earlier > 0) out.byte(COMMA);
    out.copyRaw(source, isObject ? words[child + KEY] - 1 : start, isCut ? start : words[child + END]);
    // The first byte has shown what kind of value it is.
    if (isCut) this.writeContainer(out, valueAt(source, tape, child) as ContainerSpan);
  }
}

const scratch = new ByteWriter(0);
