import { COMMA } from "../../../text/ascii.ts";
import { lastWhere } from "../bisect.ts";
import type { Source } from "../bytes/source.ts";
import type { Holder, Value } from "../value.ts";
import { PackedValues } from "./packed-values.ts";
import type { Projection } from "./projection.ts";
import type { Spool } from "./spool.ts";
import type { ChildRun, RunForm, StoredBytes } from "./stored-bytes.ts";
import { MAX_RUN_BYTES } from "./stored-bytes.ts";

/** Where a reader found a value. It changes with each value. */
export interface Place {
  /** The value's bytes. For a member, `from` is where its key starts; otherwise it is `start`. */
  source: Source;
  from: number;
  start: number;
  end: number;
  /** Set if the file can be read again; `origin` is then the offset in it of the source's first byte. */
  file: StoredBytes | undefined;
  origin: number;
  form: RunForm;
  /** Between two values of one stretch there is nothing but what sets them apart. */
  stretch: number;
  /** Whether the bytes hold nothing but what is used. */
  isProjected?: boolean;
}

/** A small share is one part in so many. */
const SMALL_SHARE = 4;
const TRIAL_BYTES = 1 << 20;

/** So many packed children are unpacked at a time. */
const NEIGHBOURS = 64;

/** Neighbouring children that were never bytes of the input. They are packed from `at` on. */
interface PackedRun {
  readonly first: number;
  count: number;
  readonly packed: PackedValues;
  readonly at: number;
}

interface Neighbours {
  readonly first: number;
  readonly values: readonly Value[];
}

/** Some or all of a huge container's children, by index. They are added in order. */
export class KeptChildren implements Holder {
  private readonly runs: (ChildRun | PackedRun)[] = [];
  private packed: PackedValues | undefined;
  private open: ChildRun | undefined;
  private openStretch = -1;
  /** What spooling has saved, less what it should have. */
  private saving = TRIAL_BYTES;

  /** Whether what has gone to the spool has been a small share of those children. */
  get spoolsLittle(): boolean {
    return this.saving > 0;
  }

  holds(): readonly unknown[] {
    return [this.packed];
  }

  addValue(index: number, value: Value, projection: Projection, mayCopy: boolean): void {
    const last = this.runs.at(-1);
    this.packed ??= new PackedValues();
    const { packed } = this;
    if (last !== undefined && "packed" in last && last.first + last.count === index) last.count++;
    else this.runs.push({ first: index, count: 1, packed, at: packed.length });
    if (mayCopy) packed.add(value, projection);
    else packed.addAsItIs(projection.of(value));
    this.open = undefined;
  }

  /** Notes where a child lies in its file. */
  addFromFile(index: number, file: StoredBytes, { origin, from, end, form, stretch }: Place): void {
    if (stretch !== this.openStretch) this.open = undefined;
    this.openStretch = stretch;
    this.addBytes(index, file, form, origin + from, origin + end);
  }

  /** Writes as much of a child as is used to the spool. */
  addToSpool(index: number, value: Value, place: Place, projection: Projection, { spool, bytes }: Spooling): void {
    const { open } = this;
    // Another container may have been spooling in between.
    if (open?.bytes === bytes && open.offset + open.length === spool.length) spool.out.byte(COMMA);
    else this.open = undefined;
    const offset = spool.length;
    if (place.isProjected) spool.out.copyRaw(place.source, place.start, place.end);
    else projection.write(spool.out, value, place.source, place.start, place.end);
    if (!place.isProjected)
      this.saving = Math.min(
        this.saving + place.end - place.start - SMALL_SHARE * (spool.length - offset),
        TRIAL_BYTES,
      );
    this.addBytes(index, bytes, "elements", offset, spool.length);
  }

  private addBytes(index: number, bytes: StoredBytes, form: RunForm, offset: number, end: number): void {
    const { open } = this;
    if (open?.bytes === bytes && open.first + open.count === index && end - open.offset <= MAX_RUN_BYTES) {
      open.length = end - open.offset;
      open.count++;
    } else {
      this.open = { bytes, form, offset, length: end - offset, first: index, count: 1 };
      this.runs.push(this.open);
    }
  }

  /** One child by itself. */
  child(index: number): Value {
    const run = this.runAt(index);
    return "packed" in run ? run.packed.child(run.at + index - run.first) : run.bytes.child(run, index - run.first);
  }

  /** Undefined if the child is in memory. */
  runOf(index: number): ChildRun | undefined {
    const run = this.runAt(index);
    return "packed" in run ? undefined : run;
  }

  /** A child with its neighbours. */
  around(index: number): Neighbours {
    const run = this.runAt(index);
    if (!("packed" in run)) return { first: run.first, values: run.bytes.children(run) };
    const values: Value[] = new Array(Math.min(run.first + run.count - index, NEIGHBOURS));
    for (let at = 0; at < values.length; at++) values[at] = run.packed.child(run.at + index - run.first + at);
    return { first: index, values };
  }

  private runAt(index: number): ChildRun | PackedRun {
    const { runs } = this;
    const run: ChildRun | PackedRun | undefined = runs[lastWhere(runs.length, (at) => runs[at].first <= index)];
    if (run === undefined || index >= run.first + run.count) {
      throw new Error(`child ${index} of a huge container is used, but was not kept`);
    }
    return run;
  }
}

/** A spool, and the same as something to read values from. */
export interface Spooling {
  readonly spool: Spool;
  readonly bytes: StoredBytes;
}
