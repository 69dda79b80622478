// What a program can see of a transforming stream. Each scenario takes a kind of stream, and uses web standards only.

const utf8 = (text) => new TextEncoder().encode(text);
const REASON = new Error("enough");

/** `encode(text)` is an input whose output is that text. */
export const kindsOf = (compile) => ({
  DecompressionStream: {
    create: () => new DecompressionStream("gzip"),
    encode: async (text) => {
      const packed = new Blob([text]).stream().pipeThrough(new CompressionStream("gzip"));
      return new Uint8Array(await new Blob(await chunksOf(packed.getReader())).arrayBuffer());
    },
  },
  "stream()": {
    create: () => compile(".[]").stream(),
    encode: async (text) => utf8(text.replaceAll(/(.+)\n/g, "[$1]")),
  },
});

const fate = (promise) =>
  promise.then(
    () => "resolves",
    (error) => (error === REASON ? "rejects with the reason" : "rejects"),
  );

function ends(kind) {
  const { readable, writable } = kind.create();
  return { reader: readable.getReader(), writer: writable.getWriter() };
}

/** Node has no `Response` where it has no WebAssembly. */
async function chunksOf(reader, first = reader.read()) {
  const chunks = [];
  for (let read = await first; !read.done; read = await reader.read()) chunks.push(read.value);
  return chunks;
}

const drain = async (reader, first) => new Blob(await chunksOf(reader, first)).text();
const textOf = (stream) => drain(stream.getReader());

const cutInput = async (kind) => (await kind.encode("1\n2\n")).slice(0, -1);

async function readThenWrite(kind, text) {
  const { reader, writer } = ends(kind);
  const first = reader.read();
  await writer.write(await kind.encode(text));
  const closed = writer.close();
  const output = await drain(reader, first);
  return [output === text, await fate(closed)];
}

/** By name: a scenario, and what it gives. */
export const SCENARIOS = {
  "a write after a read ends": [(kind) => readThenWrite(kind, "1\n"), [true, "resolves"]],
  "a write with megabytes of output ends after one read": [
    (kind) => readThenWrite(kind, `"${"x".repeat(1000)}"\n`.repeat(3000)),
    [true, "resolves"],
  ],
  "a close ends with no further read": [
    async (kind) => {
      const { reader, writer } = ends(kind);
      const first = reader.read();
      await writer.write(await kind.encode("1\n"));
      await writer.close();
      return drain(reader, first);
    },
    "1\n",
  ],
  "a pipe ends after one read": [
    async (kind) => {
      const { readable, writable } = kind.create();
      const reader = readable.getReader();
      const first = reader.read();
      await new Blob([await kind.encode("1\n")]).stream().pipeTo(writable);
      return drain(reader, first);
    },
    "1\n",
  ],
  "cut input fails a pipe and the output": [
    async (kind) => {
      const { readable, writable } = kind.create();
      const source = new Blob([await cutInput(kind)]).stream();
      return Promise.all([fate(source.pipeTo(writable)), fate(textOf(readable))]);
    },
    ["rejects", "rejects"],
  ],
  "cut input fails a close and the output": [
    async (kind) => {
      const { reader, writer } = ends(kind);
      const output = fate(drain(reader));
      await writer.write(await cutInput(kind));
      return Promise.all([fate(writer.close()), fate(writer.closed), output]);
    },
    ["rejects", "rejects", "rejects"],
  ],
  "bad input fails both ends": [
    async (kind) => {
      const { reader, writer } = ends(kind);
      fate(writer.write(utf8("} is neither gzip nor JSON")));
      return Promise.all([reader.read(), reader.closed, writer.closed].map(fate));
    },
    ["rejects", "rejects", "rejects"],
  ],
  "an abort fails a reader that has not read": [
    async (kind) => {
      const { reader, writer } = ends(kind);
      return Promise.all([writer.abort(REASON), reader.closed].map(fate));
    },
    ["resolves", "rejects with the reason"],
  ],
  "an abort fails a reader that has stopped reading": [
    async (kind) => {
      const { reader, writer } = ends(kind);
      const input = await kind.encode("1\n".repeat(100_000));
      await Promise.all([reader.read(), writer.write(input.slice(0, -1))]);
      return Promise.all([writer.abort(REASON), reader.closed].map(fate));
    },
    ["resolves", "rejects with the reason"],
  ],
  "a source's error fails a reader that has not read": [
    async (kind) => {
      const source = new ReadableStream({ pull: (controller) => controller.error(REASON) });
      return fate(source.pipeThrough(kind.create()).getReader().closed);
    },
    "rejects with the reason",
  ],
  "a cancel closes the reader and fails the writer": [
    async (kind) => {
      const { reader, writer } = ends(kind);
      return Promise.all([reader.cancel(REASON), reader.closed, writer.closed].map(fate));
    },
    ["resolves", "resolves", "rejects with the reason"],
  ],
  "a transfer is refused, or still transforms": [
    async (kind) => {
      let stream = kind.create();
      try {
        stream = structuredClone(stream, { transfer: [stream] });
      } catch {
        // The original is still good.
      }
      return textOf(new Blob([await kind.encode("1\n")]).stream().pipeThrough(stream));
    },
    "1\n",
  ],
};

/** The others turn on how a writable end settles, and in workerd that end is its own. */
const IN_WORKERD = [
  "a write after a read ends",
  "a close ends with no further read",
  "a pipe ends after one read",
  "a transfer is refused, or still transforms",
];

/** The scenarios in which a kind of stream gives something else, with what it gives. */
export async function breaches(kind) {
  const found = {};
  for (const name of "IdentityTransformStream" in globalThis ? IN_WORKERD : Object.keys(SCENARIOS)) {
    const [scenario, expected] = SCENARIOS[name];
    const actual = await scenario(kind);
    if (JSON.stringify(actual) !== JSON.stringify(expected)) found[name] = actual;
  }
  return found;
}
