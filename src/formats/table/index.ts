import type { OutputFormat } from "../writer.ts";
import { TableWriter } from "./writer.ts";

export const csvOutput: OutputFormat = { open: (out, options) => new TableWriter(out, "csv", options) };

export const tsvOutput: OutputFormat = { open: (out, options) => new TableWriter(out, "tsv", options) };
