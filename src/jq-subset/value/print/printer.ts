import { keyEnd } from "../../../iterator/needle.ts";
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
} from "../../../text/ascii.ts";
import { MAX_DEPTH } from "../../../tokenizer/layout.ts";
import { END, INFO, KEY, NON_ASCII, RESPELL, SIZE_SHIFT, SPACED, START } from "../../../tokenizer/tape.ts";
import { before, lastChild } from "../../../tokenizer/tape-walk.ts";
import { ByteString } from "../bytes/byte-string.ts";
import { EditedSpan, NEW_KEY } from "../bytes/edited-span.ts";
import { hasDistinctKeys, hasDistinctKeysThroughout } from "../bytes/keys/duplicates.ts";
import type { Source, Tape } from "../bytes/source.ts";
import { ContainerSpan, StringSpan, valueAt } from "../bytes/span.ts";
import { Large } from "../large.ts";
import { NumberLiteral } from "../number.ts";
import { force, JqObject, kindOf, Lazy, sortedKeys, type Value } from "../value.ts";
import type { ByteWriter } from "./byte-writer.ts";
import { ARRAY_START, CONTAINER_END, OBJECT_START, Piece } from "./piece.ts";
import { printedKeys } from "./printed-keys.ts";
import type { Spacing } from "./respace.ts";
import { MAX_RESPACED_BYTES, respace } from "./respace.ts";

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
const MAX_RECURSION = 128;

/** A container that is being printed. */
interface Level {
  readonly keys: string[] | undefined;
  readonly values: Value[];
  next: number;
  readonly outer: Level | undefined;
}

/** Writes values as jq does. What is still bytes is copied wherever jq would print the same bytes. */
export class Printer implements Spacing {
  readonly pretty: boolean;
  readonly indentByte: number;
  readonly indentWidth: number;
  private readonly out: ByteWriter;
  private readonly isPlain: boolean;
  private readonly sortKeys: boolean;
  private readonly ascii: boolean;
  private readonly palette: Palette | undefined;
  /** Tape flags that rule out copying a scalar. */
  private readonly rewritten: number;
  /** The entries of the children still to print, innermost container last. */
  private readonly entries: number[] = [];
  /** The containers that `take` has begun, innermost last. A bracket is written only once its first member is. */
  private readonly begun: { readonly isObject: boolean; members: number }[] = [];
  private key = "";

  constructor(out: ByteWriter, { indent, sortKeys = false, ascii = false, palette }: PrintOptions = {}) {
    this.out = out;
    this.isPlain = palette === undefined;
    this.pretty = indent !== undefined;
    this.indentByte = indent === "tab" ? TAB : SPACE;
    this.indentWidth = indent === "tab" ? 1 : (indent ?? 0);
    this.sortKeys = sortKeys;
    this.ascii = ascii;
    this.palette = palette;
    this.rewritten = ascii ? RESPELL | NON_ASCII : RESPELL;
  }

  print(value: Value): void {
    this.printAt(value, 0);
  }

  /** Whether `take` is inside a value. */
  get isMidValue(): boolean {
    return this.begun.length > 0;
  }

  /** Prints the next piece of a value, or a whole member of it. */
  take(piece: Value, outerDepth = 0): void {
    const { begun } = this;
    const mark = piece instanceof Piece ? piece.mark : undefined;
    const level = begun.at(-1);
    const depth = outerDepth + begun.length;
    const colour = level?.isObject ? OBJECT_COLOUR : ARRAY_COLOUR;
    if (piece instanceof Piece && mark === "key") this.key = piece.key;
    else if (level !== undefined && mark === "end") {
      begun.pop();
      if (level.members > 0) this.newLine(depth - 1);
      this.colour(colour);
      if (level.members === 0) this.out.byte(level.isObject ? OPEN_BRACE : OPEN_BRACKET);
      this.out.byte(level.isObject ? CLOSE_BRACE : CLOSE_BRACKET);
      this.endColour();
    } else {
      if (level !== undefined) {
        this.punctuation(level.members++ > 0 ? COMMA : level.isObject ? OPEN_BRACE : OPEN_BRACKET, colour);
        this.newLine(depth);
        if (level.isObject) this.printKey(this.key);
      }
      if (mark === undefined) this.printAt(piece, depth);
      else begun.push({ isObject: mark === "object", members: 0 });
    }
  }

  /** False, with nothing written, unless the value is a large container that is best printed a child at a time. */
  private printLarge(value: Value, depth: number): boolean {
    if (!(value instanceof Large) || (this.sortKeys && value.kind === "object") || depth >= MAX_RECURSION) return false;
    const outer = this.begun.splice(0);
    const cursor = value.cursor();
    this.take(value.kind === "object" ? OBJECT_START : ARRAY_START, depth);
    for (let child = cursor.next(); child !== undefined; child = cursor.next()) {
      if (typeof cursor.key === "string") this.key = cursor.key;
      this.take(child, depth);
    }
    this.take(CONTAINER_END, depth);
    this.begun.push(...outer);
    return true;
  }

  /** The quick way, by recursion, as far as that is safe and nothing is coloured. */
  private printAt(value: Value, depth: number): void {
    if (!this.isPlain || depth >= MAX_RECURSION) {
      if (!this.printLeaf(value) && !this.printLarge(value, depth)) this.printLevels(value, depth);
    } else if (value instanceof StringSpan && (value.flags & this.rewritten) === 0) {
      this.out.copy(value.source, value.start, value.end);
    } else if (typeof value === "number") this.out.number(value);
    else if (value instanceof JqObject) this.printObject(value, depth);
    else if (value instanceof NumberLiteral) this.out.number(value);
    else if (value instanceof ContainerSpan) this.printSpan(value.open(), depth);
    else if (value instanceof EditedSpan) this.printEdited(value, depth, undefined);
    else if (Array.isArray(value)) this.printArray(value, depth);
    else if (!this.printScalar(value) && !this.printLarge(value, depth)) this.printAt(force(value), depth);
  }

  private printArray(items: Value[], depth: number): void {
    const { out } = this;
    out.byte(OPEN_BRACKET);
    for (let at = 0; at < items.length; at++) {
      this.startMember(at, depth);
      this.printAt(items[at], depth + 1);
    }
    this.endMembers(items.length, depth, CLOSE_BRACKET);
  }

  private printObject(object: JqObject, depth: number): void {
    const { out, pretty } = this;
    const { values } = object;
    const sorted = this.sortKeys ? object.shape.sorted() : undefined;
    const shape = sorted?.shape ?? object.shape;
    const packed = this.ascii ? undefined : printedKeys(shape, pretty);
    const isAllPacked = packed !== undefined && !pretty;
    if (!isAllPacked || values.length === 0) out.byte(OPEN_BRACE);
    for (let slot = 0, word = 0; slot < values.length; slot++) {
      if (!isAllPacked) this.startMember(slot, depth);
      if (packed === undefined) this.printKey(shape.keys[slot]);
      else word = out.packed(packed, word);
      const value = values[sorted === undefined ? slot : sorted.slots[slot]];
      // V8 does not inline a recursive call.
      if (value instanceof StringSpan && (value.flags & this.rewritten) === 0)
        out.copy(value.source, value.start, value.end);
      else this.printAt(value, depth + 1);
    }
    this.endMembers(values.length, depth, CLOSE_BRACE);
  }

  /** False, with nothing written, for an array or object. */
  private printLeaf(value: Value): boolean {
    if (this.palette === undefined) return this.printScalar(value);
    const kind = kindOf(value);
    if (kind === "array" || kind === "object") return false;
    this.colour(value === null ? 0 : kind === "boolean" ? (value ? 2 : 1) : kind === "number" ? 3 : 4);
    // jq prints NaN as a null, colour and all, inside the colour of a number.
    if (Number.isNaN(value)) this.printLeaf(null);
    else this.printScalar(value);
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
    else if (value instanceof ByteString && !this.ascii && value.isValid)
      out.quotedBytes(value.source, value.start, value.end);
    else if (value instanceof Lazy && value.kind === "string") out.quoted(value.force() as string, this.ascii);
    else return false;
    return true;
  }

  /** The general way, which does not recurse. */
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
      else if (!this.printLeaf(values[slot]) && !this.printLarge(values[slot], depth)) {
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

  /** The value's JSON, if that lies in its source already, and will stay there. */
  asItLies(value: Value): ByteString | undefined {
    if (!(value instanceof ContainerSpan) || value.source.backing !== undefined) return undefined;
    return this.isCopyable(value.open()) ? new ByteString(value.source, value.start, value.end, true) : undefined;
  }

  /** Whether an open span's bytes are just what jq prints for it. */
  private isCopyable({ source, tape, entry }: ContainerSpan): boolean {
    const { words } = tape;
    if (this.pretty || this.sortKeys || words[entry + INFO] & (this.rewritten | SPACED)) return false;
    return hasDistinctKeysThroughout(source, words, entry);
  }

  /** Whether they are, but for white space. */
  private isRespaceable({ source, tape: { words }, entry, start, end }: ContainerSpan, depth: number): boolean {
    const info = words[entry + INFO];
    if (this.sortKeys || info & this.rewritten || !(this.pretty || info & SPACED)) return false;
    // Nothing in it can lie too deep to be printed.
    const isSmall = end - start <= MAX_RESPACED_BYTES && depth + (info >>> SIZE_SHIFT) <= MAX_DEPTH;
    return isSmall && end + 4 <= source.bytes.length && hasDistinctKeysThroughout(source, words, entry);
  }

  private printSpan(span: ContainerSpan, depth: number): void {
    const { out, entries } = this;
    const { source, tape, entry, isObject } = span;
    const { words } = tape;
    if (this.isCopyable(span)) out.copy(source, span.start, span.end);
    else if (this.isRespaceable(span, depth)) respace(out, source, span.start, span.end, depth, this);
    else if (
      isObject &&
      (this.sortKeys || words[entry + INFO] & this.rewritten & NON_ASCII || !hasDistinctKeys(source, words, entry))
    ) {
      this.printAt(span.force(), depth);
    } else {
      const outerCount = entries.length;
      for (let child = lastChild(entry), stop = before(words, entry); child > stop; child = before(words, child)) {
        entries.push(child);
      }
      const count = entries.length - outerCount;
      out.byte(isObject ? OPEN_BRACE : OPEN_BRACKET);
      for (let slot = 0; slot < count; slot++) {
        const child = entries.pop() as number;
        this.startMember(slot, depth);
        if (isObject) {
          out.copy(source, words[child + KEY] - 1, keyEnd(source.bytes, words, child) + 1);
          out.byte(COLON);
          if (this.pretty) out.byte(SPACE);
        }
        this.printChild(source, tape, child, depth + 1);
      }
      this.endMembers(count, depth, isObject ? CLOSE_BRACE : CLOSE_BRACKET);
    }
  }

  /** Copies the stretches between the edits. `checked` is a copyable span that this one may be a part of. */
  private printEdited(value: EditedSpan, depth: number, checked: ContainerSpan | undefined): void {
    const { out } = this;
    const span = value.base.open();
    const { source, tape, start, end } = span;
    const isChecked = checked?.tape === tape && checked.start <= start && end <= checked.end;
    // Printing a value from elsewhere could take the place of bytes that are only visiting memory.
    const mayLeave = source.backing !== undefined && !value.isSelfContained;
    if (mayLeave || (!isChecked && !this.isCopyable(span))) {
      this.printAt(value.force(), depth);
      return;
    }
    const { words } = tape;
    let count = 0;
    let from = start + 1;
    out.byte(OPEN_BRACE);
    for (const { entry, edit } of value.inOrder(span)) {
      const key = entry === NEW_KEY ? end : words[entry + KEY] - 1;
      // The byte before a key is a comma, or the brace; so is the byte before `end`.
      if (from < key - 1) {
        this.startMember(count++, depth);
        out.copy(source, from, key - 1);
      }
      from = entry === NEW_KEY ? end : words[entry + END] + 1;
      if (edit.value === undefined) continue;
      this.startMember(count++, depth);
      if (entry === NEW_KEY) this.printKey(edit.lookup.text);
      else out.copy(source, key, words[entry + START]);
      if (edit.value instanceof EditedSpan && depth < MAX_RECURSION) this.printEdited(edit.value, depth + 1, span);
      else this.printAt(edit.value, depth + 1);
    }
    if (from < end - 1) {
      this.startMember(count, depth);
      out.copy(source, from, end - 1);
    }
    out.byte(CLOSE_BRACE);
  }

  private startMember(earlier: number, depth: number): void {
    if (earlier > 0) this.out.byte(COMMA);
    if (this.pretty) this.newLine(depth + 1);
  }

  private endMembers(count: number, depth: number, bracket: number): void {
    if (count > 0 && this.pretty) this.newLine(depth);
    this.out.byte(bracket);
  }

  private printChild(source: Source, tape: Tape, entry: number, depth: number): void {
    const { words } = tape;
    const start = words[entry + START];
    const isScalar = (source.bytes[start] | CASE_BIT) !== OPEN_BRACE;
    if (isScalar && (words[entry + INFO] & this.rewritten) === 0) this.out.copy(source, start, words[entry + END]);
    else this.printAt(valueAt(source, tape, entry), depth);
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
