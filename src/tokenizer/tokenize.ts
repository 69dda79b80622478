import { LOWER_T } from "../text/ascii.ts";
import { scanDocument, toJsonError } from "./buffer-scan.ts";
import { describeKind, Kind, kindOf, wrongKind } from "./kind.ts";
import { END, KEY, START } from "./tape.ts";
import { childEntries } from "./tape-children.ts";
import { stringEnd } from "./token-ends.ts";
import { requireBytes } from "./validate.ts";

const LONE_SURROGATES = /\p{Surrogate}/gu;

let decoder: TextDecoder | undefined;

function decode(bytes: Uint8Array, start: number, end: number): string {
  decoder ??= new TextDecoder("utf-8", { ignoreBOM: true });
  return decoder.decode(bytes.subarray(start, end));
}

/** The range is a valid string with its quotes. */
function decodeQuoted(bytes: Uint8Array, start: number, end: number): string {
  const text = decode(bytes, start + 1, end - 1);
  return text.includes("\\") ? JSON.parse(`"${text}"`).replace(LONE_SURROGATES, "\ufffd") : text;
}

/** One value of a tokenized text: a handle on the typed array that holds them all. It indexes its children once. */
export class Token {
  private readonly bytes: Uint8Array;
  private readonly tape: Int32Array;
  private readonly entry: number;
  private elementEntries: number[] | undefined;
  private memberEntries: Map<string, number> | undefined;

  constructor(bytes: Uint8Array, tape: Int32Array, entry: number) {
    this.bytes = bytes;
    this.tape = tape;
    this.entry = entry;
  }

  get type(): Kind {
    return kindOf(this.bytes[this.start]);
  }

  get start(): number {
    return this.tape[this.entry + START];
  }

  /** The offset after the value's last byte. */
  get end(): number {
    return this.tape[this.entry + END];
  }

  /** An array's elements, or an object's distinct keys; 0 for any other value. */
  get length(): number {
    return this.type === Kind.Object ? this.members().size : this.elements().length;
  }

  /** An object's distinct keys, in the order in which they first appear; none for any other value. */
  keys(): string[] {
    return this.type === Kind.Object ? [...this.members().keys()] : [];
  }

  /** The last member with this key, if this is an object that has one. */
  key(name: string): Token | undefined {
    return this.type === Kind.Object ? this.child(this.members().get(name)) : undefined;
  }

  /** The element, if this is an array that has it. A negative index counts from the end. */
  index(index: number): Token | undefined {
    return this.type === Kind.Array ? this.child(this.elements().at(index)) : undefined;
  }

  /** A view of the value's bytes. */
  raw(): Uint8Array {
    return this.bytes.subarray(this.start, this.end);
  }

  string(): string {
    this.expect(Kind.String);
    return decodeQuoted(this.bytes, this.start, this.end);
  }

  number(): number {
    this.expect(Kind.Number);
    return Number(decode(this.bytes, this.start, this.end));
  }

  boolean(): boolean {
    this.expect(Kind.Boolean);
    return this.bytes[this.start] === LOWER_T;
  }

  private expect(kind: Kind): void {
    if (this.type !== kind) throw wrongKind(this.bytes, this.start, describeKind(kind));
  }

  private child(entry: number | undefined): Token | undefined {
    return entry === undefined ? undefined : new Token(this.bytes, this.tape, entry);
  }

  private elements(): number[] {
    this.elementEntries ??= childEntries(this.tape, this.entry);
    return this.elementEntries;
  }

  private members(): Map<string, number> {
    if (this.memberEntries === undefined) {
      const { bytes, tape } = this;
      this.memberEntries = new Map();
      for (const child of childEntries(tape, this.entry)) {
        const quote = tape[child + KEY] - 1;
        this.memberEntries.set(decodeQuoted(bytes, quote, stringEnd(bytes, quote)), child);
      }
    }
    return this.memberEntries;
  }
}

/** Validates one JSON text and records where each of its values lies. Returns the outermost value. */
export function tokenize(bytes: Uint8Array): Token {
  requireBytes(bytes);
  const { tape, roots, fault } = scanDocument(bytes, 0, bytes.length, { strict: true });
  if (fault !== undefined) throw toJsonError(fault, bytes);
  return new Token(bytes, tape, roots[0]);
}
