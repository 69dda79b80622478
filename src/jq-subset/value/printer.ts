import { keyEnd } from "../../iterator/needle.ts";
import {
  CASE_BIT,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  LINE_FEED,
  OPEN_BRACE,
  OPEN_BRACKET,
  SPACE,
  TAB,
} from "../../tokenizer/ascii.ts";
import { MAX_DEPTH } from "../../tokenizer/layout.ts";
import { END, INFO, KEY, NON_ASCII, RESPELL, SPACED, START } from "../../tokenizer/tape.ts";
import { before, lastChild } from "../../tokenizer/tape-walk.ts";
import type { ByteWriter } from "./byte-writer.ts";
import { sortedKeys } from "./compare.ts";
import { hasDistinctKeys, hasDistinctKeysThroughout } from "./duplicate-keys.ts";
import { NumberLiteral } from "./number.ts";
import type { JqObject } from "./object.ts";
import type { Source, Tape } from "./source.ts";
import { ContainerSpan, StringSpan, valueAt } from "./span.ts";
import { force, kindOf, Lazy, type Value } from "./value.ts";

/** SGR parameters, in the order of JQ_COLORS: null, false, true, numbers, strings, arrays, objects, keys. */
export type Palette = readonly [string, string, string, string, string, string, string, string];

export const DEFAULT_PALETTE: Palette = ["0;90", "0;39", "0;39", "0;39", "0;32", "1;39", "1;39", "1;34"];

export interface PrintOptions {
  /** Spaces for each level, or a tab. Without it, output is compact; with 0 it still has a line for each member. */
  readonly indent?: number | "tab" | undefined;
  readonly sortKeys?: boolean;
  readonly ascii?: boolean;
  readonly palette?: Palette | undefined;
}

const ARRAY_COLOUR = 5;
const OBJECT_COLOUR = 6;
const KEY_COLOUR = 7;
/** Printing from the tape recurses; below this depth, spans are decoded and printed without recursion. */
const MAX_TAPE_DEPTH = 128;

/** A container that is being printed. */
interface Level {
  readonly keys: string[] | undefined;
  readonly values: Value[];
  next: number;
  readonly outer: Level | undefined;
}

/** Writes values as jq does. What is still bytes is copied wherever jq would print the same bytes. */
export class Printer {
  private readonly out: ByteWriter;
  private readonly pretty: boolean;
  private readonly indentByte: number;
  private readonly indentWidth: number;
  private readonly sortKeys: boolean;
  private readonly ascii: boolean;
  private readonly palette: Palette | undefined;
  /** Tape flags that rule out copying a scalar. */
  private readonly rewritten: number;
  /** The entries of the children still to print, innermost container last. */
  private readonly entries: number[] = [];

  constructor(out: ByteWriter, { indent, sortKeys = false, ascii = false, palette }: PrintOptions = {}) {
    this.out = out;
    this.pretty = indent !== undefined;
    this.indentByte = indent === "tab" ? TAB : SPACE;
    this.indentWidth = indent === "tab" ? 1 : (indent ?? 0);
    this.sortKeys = sortKeys;
    this.ascii = ascii;
    this.palette = palette;
    this.rewritten = ascii ? RESPELL | NON_ASCII : RESPELL;
  }

  print(value: Value): void {
    if (!this.printWhole(value, 0)) this.printLevels(value, 0);
  }

  /** A string's text, with no quotes or escapes. False, with nothing written, for any other value. */
  printRaw(value: Value): boolean {
    if (value instanceof StringSpan && value.isVerbatim) this.out.copy(value.source, value.start + 1, value.end - 1);
    else if (kindOf(value) === "string") this.out.text(force(value) as string);
    else return false;
    return true;
  }

  /** Prints a scalar or a span. False for a container that `printLevels` must take apart. */
  private printWhole(value: Value, depth: number): boolean {
    if (value instanceof ContainerSpan) {
      if (this.sortKeys || this.palette !== undefined || depth >= MAX_TAPE_DEPTH) return false;
      const { source, tape, entry } = value.open();
      return this.printFromTape(source, tape, entry, depth);
    }
    if (this.palette === undefined) return this.printScalar(value);
    const kind = kindOf(value);
    if (kind === "array" || kind === "object") return false;
    const isNull = value === null || Number.isNaN(value);
    this.colour(isNull ? 0 : kind === "boolean" ? (value ? 2 : 1) : kind === "number" ? 3 : 4);
    this.printScalar(value);
    this.endColour();
    return true;
  }

  private printScalar(value: Value): boolean {
    const { out } = this;
    if (value instanceof StringSpan && (value.flags & this.rewritten) === 0)
      out.copy(value.source, value.start, value.end);
    else if (typeof value === "number" || value instanceof NumberLiteral) out.number(value);
    else if (typeof value === "string") out.quoted(value, this.ascii);
    else if (value === null) out.text("null");
    else if (typeof value === "boolean") out.text(value ? "true" : "false");
    else if (value instanceof Lazy && value.kind === "string") out.quoted(value.force() as string, this.ascii);
    else return false;
    return true;
  }

  private printLevels(root: Value, rootDepth: number): void {
    let depth = rootDepth + 1;
    let level: Level | undefined = this.enter(root, undefined);
    while (level !== undefined) {
      const { keys, values }: Level = level;
      const colour = keys === undefined ? ARRAY_COLOUR : OBJECT_COLOUR;
      const slot: number = level.next++;
      if (slot === values.length) {
        if (slot > 0) this.newLine(depth - 1);
        if (slot > 0) this.punctuation(keys === undefined ? CLOSE_BRACKET : CLOSE_BRACE, colour);
        level = level.outer;
        depth--;
        continue;
      }
      if (slot > 0) this.punctuation(COMMA, colour);
      this.newLine(depth);
      if (keys !== undefined) this.printKey(keys[slot]);
      if (depth > MAX_DEPTH) this.out.text("<skipped: too deep>");
      else if (!this.printWhole(values[slot], depth)) {
        level = this.enter(values[slot], level);
        depth++;
      }
    }
  }

  private enter(container: Value, outer: Level | undefined): Level {
    const level = force(container) as Value[] | JqObject;
    const isArray = Array.isArray(level);
    const keys = isArray ? undefined : this.sortKeys ? sortedKeys(level) : level.keys;
    const values = isArray ? level : this.sortKeys && keys ? keys.map((key) => level.get(key) ?? null) : level.values;
    this.colour(isArray ? ARRAY_COLOUR : OBJECT_COLOUR);
    this.out.byte(isArray ? OPEN_BRACKET : OPEN_BRACE);
    if (values.length === 0) this.out.byte(isArray ? CLOSE_BRACKET : CLOSE_BRACE);
    this.endColour();
    return { keys, values, next: 0, outer };
  }

  private printKey(key: string): void {
    this.colour(KEY_COLOUR);
    this.out.quoted(key, this.ascii);
    this.endColour();
    this.punctuation(COLON, OBJECT_COLOUR);
    if (this.pretty) this.out.byte(SPACE);
  }

  /** The container's children must be on the tape. False, with nothing written, if its keys must be decoded. */
  private printFromTape(source: Source, tape: Tape, entry: number, depth: number): boolean {
    const { out, entries, rewritten } = this;
    const { bytes } = source;
    const { words } = tape;
    const start = words[entry + START];
    const flags = words[entry + INFO];
    if (!this.pretty && (flags & (rewritten | SPACED)) === 0 && hasDistinctKeysThroughout(source, words, entry)) {
      out.copy(source, start, words[entry + END]);
      return true;
    }
    const isObject = bytes[start] === OPEN_BRACE;
    if (isObject && (flags & rewritten & NON_ASCII || !hasDistinctKeys(source, words, entry))) return false;
    const outerCount = entries.length;
    for (let child = lastChild(entry), stop = before(words, entry); child > stop; child = before(words, child)) {
      entries.push(child);
    }
    out.byte(bytes[start]);
    while (entries.length > outerCount) {
      const child = entries.pop() as number;
      this.newLine(depth + 1);
      if (isObject) {
        out.copy(source, words[child + KEY] - 1, keyEnd(bytes, words, child) + 1);
        out.byte(COLON);
        if (this.pretty) out.byte(SPACE);
      }
      this.printChild(source, tape, child, depth + 1);
      if (entries.length > outerCount) out.byte(COMMA);
      else this.newLine(depth);
    }
    out.byte(isObject ? CLOSE_BRACE : CLOSE_BRACKET);
    return true;
  }

  private printChild(source: Source, tape: Tape, entry: number, depth: number): void {
    const { words } = tape;
    const start = words[entry + START];
    const isScalar = (source.bytes[start] | CASE_BIT) !== OPEN_BRACE;
    if (isScalar && (words[entry + INFO] & this.rewritten) === 0) this.out.copy(source, start, words[entry + END]);
    else {
      const value = valueAt(source, tape, entry);
      if (!this.printWhole(value, depth)) this.printLevels(value, depth);
    }
  }

  private newLine(depth: number): void {
    if (!this.pretty) return;
    this.out.byte(LINE_FEED);
    this.out.repeat(this.indentByte, depth * this.indentWidth);
  }

  private punctuation(byte: number, colour: number): void {
    this.colour(colour);
    this.out.byte(byte);
    this.endColour();
  }

  private colour(index: number): void {
    if (this.palette !== undefined) this.out.text(`\x1b[${this.palette[index]}m`);
  }

  private endColour(): void {
    if (this.palette !== undefined) this.out.text("\x1b[0m");
  }
}
