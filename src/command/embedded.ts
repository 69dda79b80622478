// Runs the command on streams and files that a caller supplies.
import { type ByteSource, bytesSource, chunkSource, type Eventually, isPromise } from "../formats/byte-source.ts";
import { ByteWriter } from "../jq-subset/value/print/byte-writer.ts";
import { encodeUtf8 } from "../text/utf8.ts";
import { unlessAborted } from "./abort.ts";
import type { ByteSink, FileSink, System } from "./system.ts";

/** The contents of standard input or of a file. Text is read as UTF-8. */
export type CommandInput = string | Uint8Array | AsyncIterable<Uint8Array> | ReadableStream<Uint8Array>;

/** A `WritableStream`'s writer fits, and so does Node's `process.stdout`. It is never closed. */
export interface CommandOutput {
  /** May keep `bytes`. The command waits for a promise, and ends quietly on an error whose `code` is "EPIPE". */
  write(bytes: Uint8Array): unknown;
  /** A terminal gets colour, and each output at once. */
  readonly isTerminal?: boolean | undefined;
}

export interface CommandFiles {
  /** Undefined if there is no such file. `path` is as the user wrote it. */
  read(path: string): CommandInput | undefined | Promise<CommandInput | undefined>;
  /** For `--in-place` and `--rejects`. It is called once, with the whole contents. */
  write?(path: string, bytes: Uint8Array): unknown;
}

/** All that the command can see or change. What is left out is empty. */
export interface CommandIo {
  readonly stdin?: CommandInput | undefined;
  readonly stdout: CommandOutput;
  readonly stderr: CommandOutput;
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
  readonly files?: CommandFiles | undefined;
  /** Ends the run, which rejects with the signal's reason. Nothing more is written. */
  readonly signal?: AbortSignal | undefined;
}

type Signal = AbortSignal | undefined;

const isWhole = (input: unknown): input is string | Uint8Array =>
  typeof input === "string" || ArrayBuffer.isView(input);
const bytesOf = (input: string | Uint8Array): Uint8Array => (typeof input === "string" ? encodeUtf8(input) : input);

async function* chunksOf(
  input: Exclude<CommandInput, string | Uint8Array>,
  signal: Signal,
): AsyncGenerator<Uint8Array> {
  if (!("getReader" in input)) {
    for await (const chunk of input) yield bytesOf(chunk);
    return;
  }
  const reader = input.getReader();
  const read = () => unlessAborted(reader.read(), signal);
  try {
    for (let chunk = await read(); !chunk.done; chunk = await read()) yield bytesOf(chunk.value);
  } finally {
    await reader.cancel(signal?.reason);
    reader.releaseLock();
  }
}

function sourceOf(input: CommandInput, signal: Signal): ByteSource {
  if (isWhole(input)) return bytesSource(bytesOf(input));
  const chunks = chunksOf(input, signal);
  const source = chunkSource(chunks, () => void chunks.return(undefined).catch(() => {}));
  return { ...source, read: (into) => unlessAborted(source.read(into), signal) };
}

const missingFile = (): Error => Object.assign(new Error("No such file or directory"), { code: "ENOENT" });

function existing(input: CommandInput | undefined): CommandInput {
  if (input === undefined) throw missingFile();
  return input;
}

async function gather(pending: Eventually<CommandInput | undefined>, signal: Signal): Promise<Uint8Array> {
  const input = existing(await pending);
  if (isWhole(input)) return bytesOf(input);
  const whole = new ByteWriter();
  for await (const chunk of chunksOf(input, signal)) {
    signal?.throwIfAborted();
    whole.append(chunk);
  }
  return whole.take();
}

function sinkOf(output: CommandOutput, signal: Signal): ByteSink {
  return {
    isTerminal: output.isTerminal,
    write(bytes): Eventually<void> {
      signal?.throwIfAborted();
      const result = output.write(new Uint8Array(bytes));
      return isPromise(result)
        ? unlessAborted(
            Promise.resolve(result).then(() => {}),
            signal,
          )
        : undefined;
    },
  };
}

function fileSinkOf(files: CommandFiles | undefined, path: string, signal: Signal): FileSink {
  if (files?.write === undefined) throw new Error("Read-only file system");
  const contents = new ByteWriter();
  return {
    write: (bytes) => contents.append(bytes),
    async commit(): Promise<void> {
      signal?.throwIfAborted();
      await files.write?.(path, contents.take());
    },
    abort() {},
  };
}

export function embeddedSystem({ stdin = "", stdout, stderr, env = {}, files, signal }: CommandIo): System {
  let input: ByteSource | undefined;
  return {
    env,
    signal,
    stdout: sinkOf(stdout, signal),
    stderr: sinkOf(stderr, signal),
    openStdin: () => (input ??= sourceOf(stdin, signal)),
    open: async (path) => sourceOf(existing(await unlessAborted(files?.read(path), signal)), signal),
    readFile(path): Eventually<Uint8Array> {
      const contents = files?.read(path);
      if (contents === undefined) throw missingFile();
      return isWhole(contents) ? bytesOf(contents) : unlessAborted(gather(contents, signal), signal);
    },
    decoders: async (format) => (await import("../formats/compression/portable.ts")).portableDecoders(format),
    create: (path) => fileSinkOf(files, path, signal),
    replace: (path) => fileSinkOf(files, path, signal),
  };
}
