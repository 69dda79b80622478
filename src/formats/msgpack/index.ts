import type { InputFormat } from "../reader.ts";
import type { OutputFormat } from "../writer.ts";
import { msgpackReader } from "./reader.ts";
import { msgpackWriter } from "./writer.ts";

export const msgpackInput: InputFormat = { content: "binary", open: msgpackReader };

export const msgpackOutput: OutputFormat = { open: msgpackWriter };
