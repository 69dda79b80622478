import type { InputFormat } from "../reader.ts";
import { LineReader } from "./line-reader.ts";
import { TextReader } from "./text-reader.ts";

/** `-R` */
export const linesInput: InputFormat = {
  content: "text",
  runsOn: true,
  divides: true,
  open: (options) => new LineReader(options),
};

/** `-R -s`: all files as one string. */
export const textInput: InputFormat = { content: "text", runsOn: true, open: (options) => new TextReader(options) };
