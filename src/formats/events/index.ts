import type { InputFormat } from "../reader.ts";
import { InputOptionError } from "../reader.ts";
import { RecordEvents } from "./of-records.ts";
import { EventReader } from "./reader.ts";
import { RecoveringEventReader } from "./recovering-reader.ts";

/** `--stream` */
export const eventsInput: InputFormat = {
  content: "json",
  unwraps: true,
  open(options) {
    if (options.unwrap && options.seq) throw new InputOptionError("--unwrap cannot go with both --stream and --seq");
    if (options.skipInvalid || options.unwrap) return new RecordEvents(options);
    return options.streamErrors || options.seq ? new RecoveringEventReader(options) : new EventReader(options);
  },
};
