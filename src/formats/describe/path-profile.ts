// What has been seen at one path, and at the paths below it.

import { Source } from "../../jq-subset/value/bytes/source.ts";
import type { Site } from "../../jq-subset/value/bytes/survey.ts";
import { compareDigits, NumberLiteral } from "../../jq-subset/value/number.ts";
import type { Shape } from "../../jq-subset/value/shape.ts";
import type { Kind } from "../../jq-subset/value/value.ts";
import { decodeUtf8, encodeUtf8 } from "../../text/utf8.ts";
import { fingerprint, hashBytes, hashDouble, hashWords, Seed } from "./fingerprint.ts";
import { Beginning, type Budget, Frequencies, type Sample } from "./frequencies.ts";

/** An object with more different keys than this has endless ones. */
const MAX_KEYS = 1000;
const MAX_DEPTH = 64;
const MAX_SAMPLE_BYTES = 120;
/** Of all paths together. */
const MAX_LAYOUTS = 1024;
/** What a path is charged, whatever its values. It is more than one takes, so as to bound the number of rows too. */
const PATH_BYTES = 4800;
/** Past this, the widest objects collapse as soon as no value is being walked. */
export const BUDGET_BYTES = 48 << 20;
/** Past this, which only one value full of new paths can reach, any object with a new key collapses. */
const MAX_BYTES = 1.5 * BUDGET_BYTES;

const INTEGER = /^-?\d+$/;

export interface PathBudget extends Budget {
  /** For each layout that is remembered, the path that has it. */
  readonly learners: PathProfile[];
}

type Numeric = number | NumberLiteral;

/** Whether it is an integer whose digits a double does not print. */
function isLongInteger({ value, decimals, text }: NumberLiteral): boolean {
  return decimals < 0 && Math.abs(value) >= 2 ** 53 && INTEGER.test(text);
}

function compareNumbers(a: Numeric, b: Numeric): number {
  const x = typeof a === "number" ? a : a.value;
  const y = typeof b === "number" ? b : b.value;
  return x < y ? -1 : x > y ? 1 : compareDigits(a, b);
}

export class PathProfile implements Site {
  readonly types: Record<Kind, number> = { null: 0, boolean: 0, number: 0, string: 0, array: 0, object: 0 };
  readonly values: Frequencies;
  /** In the order in which they were first seen. */
  readonly byKey = new Map<string, PathProfile>();
  /** `[]`: an array's elements, and the members of an object that has collapsed. */
  each: PathProfile | undefined = undefined;
  private least = Number.POSITIVE_INFINITY;
  private most = Number.NEGATIVE_INFINITY;
  /** The least and the most of the long integers. */
  private longRange: [NumberLiteral, NumberLiteral] | undefined = undefined;
  private isCollapsed = false;
  private readonly budget: PathBudget;
  private readonly depth: number;
  private readonly ownBytes: number;
  private layouts: Map<Shape, readonly PathProfile[]> | undefined = undefined;
  private lastShape: Shape | undefined = undefined;
  private lastLayout: readonly PathProfile[] = [];

  constructor(budget: PathBudget, depth = 0, key = "") {
    this.budget = budget;
    this.depth = depth;
    this.values = new Frequencies(budget);
    this.ownBytes = PATH_BYTES + key.length;
    budget.bytes += this.ownBytes;
  }

  get count(): number {
    return Object.values(this.types).reduce((sum, count) => sum + count);
  }

  /** Of the numbers, NaN apart. */
  get range(): [min: Numeric, max: Numeric] | undefined {
    const ends: Numeric[] = [...(this.longRange ?? []), ...(this.least <= this.most ? [this.least, this.most] : [])];
    ends.sort(compareNumbers);
    return ends.length === 0 ? undefined : [ends[0], ends[ends.length - 1]];
  }

  /** It and every path below it. */
  *descend(): Generator<PathProfile> {
    yield this;
    for (const child of this.byKey.values()) yield* child.descend();
    if (this.each !== undefined) yield* this.each.descend();
  }

  scalar(value: null | boolean | Numeric): void {
    if (typeof value === "number") this.double(value);
    else if (value instanceof NumberLiteral) {
      if (value.decimals < 0 && isLongInteger(value)) this.longInteger(value);
      else this.double(value.value);
    } else {
      if (value === null) this.types.null++;
      else this.types.boolean++;
      hashWords(value === null ? 2 : value ? 1 : 0, 0, Seed.Literal);
      this.tally(value);
    }
  }

  string({ bytes, view }: Source, start: number, end: number): void {
    this.types.string++;
    hashBytes(view, start, end, Seed.Text);
    const entry = this.values.add(fingerprint[0], fingerprint[1]);
    if (entry < 0) return;
    let cut = Math.min(end, start + MAX_SAMPLE_BYTES);
    while (cut < end && (bytes[cut] & 0xc0) === 0x80) cut--;
    const text = decodeUtf8(bytes, start, cut);
    this.values.keep(entry, cut < end ? new Beginning(text) : text);
  }

  container(isObject: boolean): boolean {
    if (isObject) this.types.object++;
    else this.types.array++;
    return this.depth < MAX_DEPTH;
  }

  elements(): PathProfile {
    this.each ??= new PathProfile(this.budget, this.depth + 1);
    return this.each;
  }

  member(key: string): PathProfile {
    const known = this.byKey.get(key);
    if (known !== undefined) return known;
    if (!this.isCollapsed && (this.byKey.size === MAX_KEYS || this.budget.bytes > MAX_BYTES)) this.collapse();
    if (this.isCollapsed) return this.elements();
    const child = new PathProfile(this.budget, this.depth + 1, key);
    this.byKey.set(key, child);
    return child;
  }

  members(shape: Shape): readonly PathProfile[] {
    if (shape !== this.lastShape) {
      this.lastLayout = this.layouts?.get(shape) ?? this.learn(shape);
      this.lastShape = shape;
    }
    return this.lastLayout;
  }

  /** From now on its members are all one path. No value may be being walked below it. */
  collapse(): void {
    const children = [...this.byKey.values()];
    this.isCollapsed = true;
    this.byKey.clear();
    this.forgetLayouts();
    for (const child of children)
      for (const path of child.descend()) this.budget.bytes -= path.ownBytes + path.values.bytes;
    for (const child of children) this.elements().absorb(child);
  }

  private forgetLayouts(): void {
    this.layouts = this.lastShape = undefined;
    this.lastLayout = [];
  }

  private learn(shape: Shape): readonly PathProfile[] {
    const layout = shape.keys.map((key) => this.member(key));
    if (this.isCollapsed) layout.fill(this.elements());
    const { learners } = this.budget;
    if (learners.length === MAX_LAYOUTS) for (const path of learners.splice(0)) path.forgetLayouts();
    learners.push(this);
    this.layouts ??= new Map();
    this.layouts.set(shape, layout);
    return layout;
  }

  private double(value: number): void {
    this.types.number++;
    // -0 is 0, and every NaN is the same one.
    const plain = Number.isNaN(value) ? Number.NaN : value + 0;
    if (plain < this.least) this.least = plain;
    if (plain > this.most) this.most = plain;
    hashDouble(plain);
    const entry = this.values.add(fingerprint[0], fingerprint[1]);
    if (entry >= 0) this.values.keep(entry, plain);
  }

  private longInteger(integer: NumberLiteral): void {
    const { text, value } = integer;
    this.types.number++;
    this.widen(integer);
    if (Number.isFinite(value) && BigInt(value) === BigInt(text)) hashDouble(value);
    else hashBytes(new Source(encodeUtf8(text)).view, 0, text.length, Seed.Digits);
    this.tally(text.length > MAX_SAMPLE_BYTES ? value : integer);
  }

  private widen(integer: NumberLiteral): void {
    this.longRange ??= [integer, integer];
    if (compareNumbers(integer, this.longRange[0]) < 0) this.longRange[0] = integer;
    if (compareNumbers(integer, this.longRange[1]) > 0) this.longRange[1] = integer;
  }

  /** Counts the value that has just been hashed. */
  private tally(value: Sample): void {
    const entry = this.values.add(fingerprint[0], fingerprint[1]);
    if (entry >= 0) this.values.keep(entry, value);
  }

  private absorb(other: PathProfile): void {
    // The keys of a record of kinds are kinds.
    for (const kind of Object.keys(this.types) as Kind[]) this.types[kind] += other.types[kind];
    this.least = Math.min(this.least, other.least);
    this.most = Math.max(this.most, other.most);
    for (const integer of other.longRange ?? []) this.widen(integer);
    this.values.absorb(other.values);
    if (other.isCollapsed && !this.isCollapsed) this.collapse();
    for (const [key, child] of other.byKey) this.member(key).absorb(child);
    if (other.each !== undefined) this.elements().absorb(other.each);
  }
}
