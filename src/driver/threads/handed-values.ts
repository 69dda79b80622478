// The first thread's side of handing.ts.

import { JsonReader } from "../../formats/json/reader.ts";
import { Source } from "../../jq-subset/value/bytes/source.ts";
import type { Place } from "../../jq-subset/value/huge/kept-children.ts";
import { ParcelReader } from "../../jq-subset/value/parcel.ts";
import { Shape } from "../../jq-subset/value/shape.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import type { FileIntake, HandedOn } from "../input/file-intake.ts";
import type { Feeding } from "../input/intake.ts";
import type { Crew, Order, PartDone } from "./crew.ts";
import { ANSWER, IN_JSON, PLACED } from "./handing.ts";

/** Follows the parcel's last byte. */
const END = ANSWER + 1;

export class HandedValues implements HandedOn {
  isStaged = false;
  areRows = false;
  private readonly intake: FileIntake;
  private readonly crew: Crew;
  private readonly reader: JsonReader;
  private readonly parcel = new ParcelReader();
  private lines: Int32Array = new Int32Array(0);
  private linesBefore = 0;
  private taken = 0;
  private file: Place["file"] = undefined;
  private form: Place["form"] = "records";
  /** The last value, how it came, and its answers. */
  private subject: Value = null;
  private isInJson = false;
  private offset = -1;
  private readonly answers: (Value[] | undefined)[] = [];
  private readonly answered: number[] = [];
  /** The other thread's number for the present stretch, and one that no reader has: theirs are not negative. */
  private theirStretch = -1;
  private stretch = -1;

  constructor(intake: FileIntake, crew: Crew) {
    const { borrowScanner, retention, windowBytes } = intake.readerOptions;
    this.intake = intake;
    this.crew = crew;
    this.reader = new JsonReader({ borrowScanner, retention, windowBytes });
  }

  *feed(
    order: Order,
    json: Uint8Array,
    parcel: Uint8Array,
    { lines, shapes }: PartDone,
    linesBefore: number,
    areRows: boolean,
  ): Feeding {
    const { reader, intake, crew } = this;
    Object.assign(this, { lines, linesBefore, taken: 0, theirStretch: -1 });
    this.isStaged = order.task.stage !== undefined;
    this.areRows = areRows;
    this.file = order.stretch && intake.pipeline.reader.storedBytes?.();
    this.form = order.isInArray ? "elements" : "records";
    this.open(parcel, shapes);
    let at = 0;
    do {
      const space = reader.space();
      const part = json.subarray(at, at + space.length);
      crew.copy(part, space);
      at += part.length;
      if (part.length > 0) reader.commit(part.length);
      yield* intake.handOn(this);
    } while (at < json.length);
    // Whatever is still in use leaves the window now, while all that can hold it is known.
    reader.space();
  }

  private open(bytes: Uint8Array, shapes: PartDone["shapes"]): void {
    const { parcel } = this;
    if (parcel.source.bytes.length <= bytes.length) parcel.source = new Source(new Uint8Array(2 * bytes.length + 1));
    this.crew.copy(bytes, parcel.source.bytes);
    parcel.source.bytes[bytes.length] = END;
    parcel.at = 0;
    parcel.shapes = shapes.map((keys) => new Shape(keys, true));
  }

  next(): Value | undefined {
    const { parcel, answers, answered } = this;
    const { bytes } = parcel.source;
    const tag = bytes[parcel.at];
    const isInJson = tag === IN_JSON || tag === PLACED;
    const value = isInJson ? this.reader.next() : tag === END ? undefined : parcel.value();
    if (value === undefined) return undefined;
    this.taken++;
    this.subject = value;
    this.isInJson = isInJson;
    if (isInJson) parcel.at++;
    this.offset = tag === PLACED ? this.takeOffset() : -1;
    while (answered.length > 0) answers[answered.pop() as number] = undefined;
    while (bytes[parcel.at] === ANSWER) {
      parcel.at++;
      const term = parcel.count();
      answered.push(term);
      // An answer is a list.
      answers[term] = parcel.value(value) as Value[];
    }
    return value;
  }

  private takeOffset(): number {
    const offset = this.parcel.double();
    const stretch = this.parcel.count();
    if (stretch !== this.theirStretch) this.stretch--;
    this.theirStretch = stretch;
    return offset;
  }

  outputsOf(term: number, subject: Value): Value[] | undefined {
    return Object.is(subject, this.subject) ? this.answers[term] : undefined;
  }

  /** A whole record can be read again from its file, as if this thread had read it there. */
  place(): Place | undefined {
    if (!this.isInJson) return undefined;
    const place = this.reader.place();
    place.isProjected = this.offset < 0;
    place.file = place.isProjected ? undefined : this.file;
    place.origin = this.offset - place.start;
    place.form = this.form;
    place.stretch = this.stretch;
    return place;
  }

  lineNumber(): number {
    return this.linesBefore + this.lines[Math.max(this.taken - 1, 0)];
  }
}
