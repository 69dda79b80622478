import { JsonReader } from "../../formats/json/reader.ts";
import type { Place } from "../../jq-subset/value/huge/kept-children.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import type { FileIntake, HandedOn } from "../input/file-intake.ts";
import type { Feeding } from "../input/intake.ts";
import type { Crew, PartDone } from "./crew.ts";

/** Reads the values that another thread has cut down to what is used, and written as JSON. */
export class HandedValues implements HandedOn {
  isStaged = false;
  areRows = false;
  private readonly intake: FileIntake;
  private readonly crew: Crew;
  private readonly reader: JsonReader;
  private lines: Int32Array = new Int32Array(0);
  private doubles: Float64Array = new Float64Array(0);
  private doublesAt: Int32Array = new Int32Array(0);
  private doublesTaken = 0;
  private linesBefore = 0;
  private taken = 0;

  constructor(intake: FileIntake, crew: Crew) {
    const { borrowScanner, retention, windowBytes } = intake.readerOptions;
    this.intake = intake;
    this.crew = crew;
    this.reader = new JsonReader({ borrowScanner, retention, windowBytes });
  }

  *feed(
    bytes: Uint8Array,
    { lines, doubles, doublesAt }: PartDone,
    linesBefore: number,
    isStaged: boolean,
    areRows: boolean,
  ): Feeding {
    const { reader } = this;
    Object.assign(this, { lines, doubles, doublesAt, linesBefore, isStaged, areRows, taken: 0, doublesTaken: 0 });
    for (let at = 0; at < bytes.length; ) {
      const space = reader.space();
      const part = bytes.subarray(at, at + space.length);
      this.crew.copy(part, space);
      at += part.length;
      reader.commit(part.length);
      yield* this.intake.handOn(this);
    }
    // Whatever is still in use leaves the window now, while all that can hold it is known.
    reader.space();
  }

  next(): Value | undefined {
    const value = this.reader.next();
    if (value === undefined) return undefined;
    const { doublesAt, doublesTaken } = this;
    const isDouble = doublesTaken < doublesAt.length && doublesAt[doublesTaken] === this.taken;
    this.taken++;
    return isDouble ? this.doubles[this.doublesTaken++] : value;
  }

  place(): Place {
    const place = this.reader.place();
    place.isProjected = true;
    return place;
  }

  lineNumber(): number {
    return this.linesBefore + this.lines[Math.max(this.taken - 1, 0)];
  }
}
