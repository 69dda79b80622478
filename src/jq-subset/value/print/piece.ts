import { Lazy, NOTHING_HELD } from "../value.ts";

/** A mark between the parts of an output that is written as it is made. Nothing but a writer ever sees one. */
export class Piece extends Lazy {
  readonly mark: "array" | "object" | "key" | "end";
  /** It is written only if a value follows. */
  readonly key: string;

  constructor(mark: Piece["mark"], key = "") {
    super();
    this.mark = mark;
    this.key = key;
  }

  get kind(): "array" {
    return "array";
  }

  holds(): readonly unknown[] {
    return NOTHING_HELD;
  }

  force(): never {
    throw new Error("a piece of an output was taken for a value");
  }
}

export const ARRAY_START = new Piece("array");
export const OBJECT_START = new Piece("object");
export const CONTAINER_END = new Piece("end");
