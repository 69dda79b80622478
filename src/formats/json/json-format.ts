import type { Position } from "../../tokenizer/json-error.ts";
import type { FormatReader } from "../stages.ts";
import { JsonReader } from "./reader.ts";
import type { RootReaderOptions } from "./window.ts";

export class JsonFormat extends JsonReader implements FormatReader {
  /** `pull` feeds this reader or ends its file, or else returns false. */
  constructor(options: RootReaderOptions, pull: () => boolean) {
    super(options);
    this.roots.pull = pull;
  }

  begin(start: Position): void {
    this.space();
    this.roots.restart(0, start);
  }
}
