import { compile, HaltError, type OutputOptions, type RunOptions, type Syntax } from "bytejq";
import type { Input, Mishaps, Progress, QuerySpec } from "../protocol.ts";
import { chunksOf } from "./file-chunks.ts";

/** The library's default guards a server from strangers' files. Here the file is the user's own. */
const UNPACK_LIMIT = 2000 << 20;
const MESSAGE_LENGTH = 500;

function note(mishaps: Mishaps, message: () => string): void {
  if (mishaps.count++ === 0) mishaps.first = message().slice(0, MESSAGE_LENGTH);
}

const noProgress = (): Progress => ({
  bytesRead: 0,
  milliseconds: 0,
  results: 0,
  badLines: { count: 0, first: "" },
  queryErrors: { count: 0, first: "" },
});

/** Runs queries on a job's file, and keeps count of the latest run. */
export class Pass {
  private readonly input: Input;
  private readonly storage: RunOptions["storage"];
  private counts = noProgress();
  private start = performance.now();

  constructor(input: Input, storage: RunOptions["storage"]) {
    this.input = input;
    this.storage = storage;
  }

  get progress(): Progress {
    return { ...this.counts, milliseconds: performance.now() - this.start };
  }

  countResults(count: number): void {
    this.counts.results += count;
  }

  /** The query's output, in chunks. As in the command, an error in the query ends only its work on that record. */
  async *run(
    source: string | Syntax.Program,
    mode: QuerySpec["mode"],
    options: RunOptions & OutputOptions = {},
  ): AsyncGenerator<Uint8Array<ArrayBuffer>> {
    this.counts = noProgress();
    this.start = performance.now();
    const { counts } = this;
    const { badLines, queryErrors } = counts;
    const chunks = chunksOf(this.input.file, (bytes) => (counts.bytesRead += bytes));
    const { unwrap, stripPrefix, skipInvalid } = this.input.reading;
    try {
      yield* compile(source).transform(chunks, {
        ...options,
        unwrap,
        stripPrefix,
        slurp: mode === "slurp",
        nullInput: mode === "null",
        unpackLimit: UNPACK_LIMIT,
        storage: this.storage,
        onBadRecord: skipInvalid ? ({ error }) => note(badLines, () => error.message) : undefined,
        onError: ({ record, message }) => note(queryErrors, () => (record ? `record ${record}: ${message}` : message)),
      });
    } catch (error) {
      if (!(error instanceof HaltError && error.value === undefined)) throw error;
    }
  }
}
