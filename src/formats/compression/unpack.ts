// Peels the layers of compression off a source. The decoders are the caller's, so that none is loaded until needed.
import { type ByteSource, type Eventually, run, type Steps, wait, whenDone } from "../byte-source.ts";
import { UnreadCompression } from "./errors.ts";
import { type Compression, type Content, compressionOf, HEAD_BYTES, isUndecided, packingOf } from "./signatures.ts";

export { type Compression, type Content, compressionOf, HEAD_BYTES, packingOf };

/** Closing the source that it gives leaves the one that it took open. */
export type Decoder = (source: ByteSource) => ByteSource;
export type Decoders = (format: Compression) => Eventually<Decoder>;

export interface Unpacked {
  readonly source: ByteSource;
  /** The outermost first. */
  readonly layers: readonly Compression[];
}

export const MAX_LAYERS = 4;
/** How many bytes may pass between layers while nothing comes out of the last, and how many more for each that does. */
const IDLE_BYTES = 16 << 20;
const IDLE_BYTES_PER_BYTE = 64;

const COMMANDS: Readonly<Record<string, string>> = {
  bzip2: "bzip2 -dc",
  xz: "xz -dc",
  lz4: "lz4 -dc",
  zip: "unzip -p",
  tar: "tar -xO",
};

/** Left to a reader, such data would be damage, all of which `--skip-invalid` drops with status 0. */
function refuseUnread(head: Uint8Array, content: Content, layers: readonly Compression[]): void {
  const name = packingOf(head, content);
  if (name === undefined || !(name in COMMANDS)) return;
  const inside = layers.map((layer) => ` inside ${layer}`).reverse();
  // unzip cannot read a pipe.
  const last = name === "zip" && layers.length > 0 ? "funzip" : COMMANDS[name];
  const command = [...layers.map((layer) => `${layer} -dc`), last].join(" | ");
  throw new UnreadCompression(
    `this is ${name} data${inside.join("")}, and only gzip and zstd are read; pipe it from \`${command}\``,
  );
}

/** Looks at the start of a source that cannot seek, and then gives all of it. */
class Peeked {
  private readonly source: ByteSource;
  private readonly buffer = new Uint8Array(HEAD_BYTES);
  private readonly check: (head: Uint8Array) => void;
  private length = 0;
  private given = 0;
  /** Stands for the source once that has ended or failed. A failure waits until the bytes before it are used. */
  private end: (() => number) | undefined;

  /** `check` sees the head each time that it has grown, as not every tar header is waited for. */
  constructor(source: ByteSource, check: (head: Uint8Array) => void) {
    this.source = source;
    this.check = check;
  }

  get head(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  *decide(content: Content): Steps<void> {
    while (this.end === undefined && isUndecided(this.head, content)) yield* this.extend();
  }

  private *extend(): Steps<void> {
    try {
      const count = yield* wait(this.source.read(this.buffer.subarray(this.length)));
      this.length += count;
      if (count === 0) this.end = () => 0;
    } catch (error) {
      this.end = () => {
        throw error;
      };
    }
    this.check(this.head);
  }

  read(into: Uint8Array): Eventually<number> {
    if (this.given < this.length) {
      const part = this.head.subarray(this.given, this.given + into.length);
      into.set(part);
      this.given += part.length;
      return part.length;
    }
    if (this.end !== undefined) return this.end();
    return this.length === HEAD_BYTES ? this.source.read(into) : whenDone(run(this.extend()), () => this.read(into));
  }
}

/**
 * An inner layer of padding or empty members gives nothing, and the layers around it can make terabytes of that from
 * a few bytes. A limit on the output would never be reached, so the bytes between layers must be earned by output.
 */
class IdleMeter {
  private credit = IDLE_BYTES;

  spending(source: ByteSource): ByteSource {
    return counted(source, (count) => {
      this.credit -= count;
      if (this.credit >= 0) return;
      throw new UnreadCompression(
        `an inner layer of compression holds next to nothing, past the limit of ${IDLE_BYTES} bytes`,
      );
    });
  }

  earning(source: ByteSource): ByteSource {
    return counted(source, (count) => {
      this.credit = Math.min(IDLE_BYTES, this.credit + count * IDLE_BYTES_PER_BYTE);
    });
  }
}

function counted(source: ByteSource, onCount: (count: number) => void): ByteSource {
  const note = (count: number): number => {
    onCount(count);
    return count;
  };
  return { read: (into) => whenDone(source.read(into), note), close() {} };
}

function* look(
  source: ByteSource,
  content: Content,
  layers: readonly Compression[],
): Steps<{ head: Uint8Array; source: ByteSource }> {
  if (source.readAt !== undefined) {
    const buffer = new Uint8Array(HEAD_BYTES);
    const head = buffer.subarray(0, source.readAt(buffer, 0));
    refuseUnread(head, content, layers);
    return { head, source };
  }
  const peeked = new Peeked(source, (head) => refuseUnread(head, content, layers));
  yield* peeked.decide(content);
  return { head: peeked.head, source: { size: source.size, read: (into) => peeked.read(into), close() {} } };
}

function* peel(packed: ByteSource, decoders: Decoders, content: Content): Steps<Unpacked> {
  const layers: Compression[] = [];
  const opened: ByteSource[] = [];
  const meter = new IdleMeter();
  const close = (): void => {
    for (const decoded of opened.splice(0)) decoded.close();
  };
  try {
    for (;;) {
      const { head, source } = yield* look(opened.at(-1) ?? packed, content, [...layers]);
      const format = compressionOf(head);
      if (format === undefined) {
        if (layers.length === 0) return { source, layers };
        return { source: { read: (layers.length > 1 ? meter.earning(source) : source).read, close }, layers };
      }
      if (layers.length === MAX_LAYERS) {
        throw new UnreadCompression(`the data is compressed over and over, past the limit of ${MAX_LAYERS} layers`);
      }
      const decoder = yield* wait(decoders(format));
      opened.push(decoder(layers.length > 0 ? meter.spending(source) : source));
      layers.push(format);
    }
  } catch (error) {
    close();
    throw error;
  }
}

/**
 * What `source` holds, without its compression. All is synchronous if the source and the decoders are. Closing the
 * result closes the decoders and not `source`; but a plain source that can seek is its own result.
 */
export function unpack(source: ByteSource, decoders: Decoders, content: Content): Eventually<Unpacked> {
  return run(peel(source, decoders, content));
}
