import type { InputOptions } from "./input/options.ts";
import { JsonReader } from "./json-reader.ts";
import type { Reader } from "./reader.ts";

export { InputOptionError, type InputOptions, type InvalidLine } from "./input/options.ts";

export interface Input extends Reader {
  /** No file follows. Call it with `Runner.endInput`: raw text runs on from file to file, so its last value needs it. */
  endInput(): void;
}

/** Throws InputOptionError. */
export function createReader(options: InputOptions = {}): Input {
  const { format } = options;
  return Object.assign(typeof format === "function" ? format(options) : new JsonReader(options), { endInput() {} });
}
