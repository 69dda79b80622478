import type { Position } from "../../tokenizer/json-error.ts";
import { Scanner } from "../../tokenizer/scanner.ts";
import { JsonReader } from "../json-reader.ts";
import { NO_ROOT, RootReader, type RootReaderOptions } from "../root-reader.ts";
import type { FormatReader } from "./stages.ts";

/** Asks for waiting bytes by itself, because a Runner that streams a document reads roots past the Reader's `next`. */
class PullingRoots extends RootReader {
  private readonly pull: () => boolean;

  constructor(options: RootReaderOptions, pull: () => boolean) {
    super(options);
    this.pull = pull;
  }

  override next(): number {
    let entry = super.next();
    while (entry === NO_ROOT && this.pull()) entry = super.next();
    return entry;
  }
}

export class JsonFormat extends JsonReader implements FormatReader {
  override readonly roots: RootReader;

  /** `pull` feeds this reader or ends its file, or else returns false. */
  constructor(options: RootReaderOptions, pull: () => boolean) {
    const withScanner = { ...options, scanner: options.scanner ?? new Scanner() };
    super(withScanner);
    this.roots = new PullingRoots(withScanner, pull);
  }

  begin(start: Position): void {
    this.space();
    this.roots.restart(0, start);
  }
}
