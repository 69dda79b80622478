import type { InputFormat } from "../reader.ts";
import { SeqReader } from "./reader.ts";

export const seqInput: InputFormat = { content: "json", open: (options) => new SeqReader(options) };
