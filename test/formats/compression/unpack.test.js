import { execFileSync } from "node:child_process";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { bytesSource } from "../../../src/formats/byte-source.ts";
import { portableDecoders } from "../../../src/formats/compression/portable.ts";
import { MAX_LAYERS, unpack } from "../../../src/formats/compression/unpack.ts";
import { FormatError } from "../../../src/formats/format-error.ts";
import { nodeDecoders } from "../../../src/node/decoders.ts";
import { folderWith, lacks } from "../../command/harness.js";
import { join, later, lines, pipe, unpacked, zstd } from "./sources.js";

const CONTENTS = ["json", "text", "binary"];
const wrapped = (bytes, depth) => (depth === 0 ? bytes : wrapped(gzipSync(bytes), depth - 1));

async function expectRefusal(bytes, message, content = "json", decoders = portableDecoders) {
  for (const source of [bytesSource(bytes), pipe(bytes, 1), later(pipe(bytes, 100))]) {
    const { error } = await unpacked(source, decoders, { content });
    expect(error).toBeInstanceOf(FormatError);
    expect(error.message).toContain(message);
  }
}

test("a plain source that can seek is its own result", () => {
  const source = bytesSource(join("1\n"));
  expect(unpack(source, portableDecoders, "json").source).toBe(source);
});

test.skipIf(lacks("zstd"))("layers are peeled with no promise, if the source makes none", () => {
  const { source, layers } = unpack(pipe(gzipSync(zstd(gzipSync("1\n"))), 3), portableDecoders, "json");
  const into = Buffer.alloc(9);
  let at = 0;
  for (let count = 1; count > 0; at += count) count = source.read(into.subarray(at));
  expect([layers, into.toString("latin1", 0, at)]).toEqual([["gzip", "zstd", "gzip"], "1\n"]);
});

describe.each([portableDecoders, nodeDecoders])("decoders %#", (decoders) => {
  test("as many layers as the limit are read, and no more", async () => {
    expect(await unpacked(pipe(wrapped(lines(9000), MAX_LAYERS)), decoders)).toEqual({ text: lines(9000) });
    await expectRefusal(wrapped("1", MAX_LAYERS + 1), `limit of ${MAX_LAYERS} layers`, "json", decoders);
  });

  test("a gigabyte of inner padding is not waded through", async () => {
    const padded = gzipSync(join(wrapped("1\n", 2), ...Array(1000).fill(gzipSync(Buffer.alloc(2 ** 20)))));
    const { text, error } = await unpacked(bytesSource(padded), decoders);
    expect([text, error]).toEqual(["1\n", expect.any(FormatError)]);
  });

  test("an inner layer that gives text may be of any size", async () => {
    const stored = gzipSync(gzipSync(Buffer.alloc(20 << 20, "1\n"), { level: 0 }));
    const { text, error } = await unpacked(bytesSource(stored), decoders);
    expect([text.length, error]).toEqual([20 << 20, undefined]);
  });
});

test("the decoders are closed, after a refusal too, and the source is not", () => {
  const closed = [];
  const decoders = (format) => (source) => ({ ...portableDecoders(format)(source), close: () => closed.push(format) });
  const open = (bytes) => unpack({ ...pipe(bytes), close: () => closed.push("source") }, decoders, "json");
  open(wrapped("1\n", 2)).source.close();
  open(join("1\n")).source.close();
  expect(() => open(gzipSync("BZh9"))).toThrow(FormatError);
  expect(closed).toEqual(["gzip", "gzip", "gzip"]);
});

test.each([
  ...['{"a":1}', "[1]", '"a"', "1 ", "1\n", "true\n", "1\0\n\0", `${"1".repeat(150)} `].map((text) => ["json", text]),
  ["text", "a\n"],
  ["text", "BZh\n"],
  ["binary", "a"],
])("as %s, %j is given without waiting for more", (content, text) => {
  const live = pipe(join(text), Infinity, () => new Promise(() => {}));
  expect(unpack(live, portableDecoders, content).source.read(new Uint8Array(200))).toBe(text.length);
});

for (const name of ["xz", "bzip2", "lz4"]) {
  test.skipIf(lacks(name)).each(CONTENTS)(`${name} is refused by name, as %s`, async (content) => {
    const packed = execFileSync(name, ["-c"], { input: "1\n" });
    await expectRefusal(packed, `pipe it from \`${name} -dc\``, content);
    await expectRefusal(gzipSync(packed), `this is ${name} data inside gzip`, content);
  });
}

test.each(CONTENTS)("zip is refused by name, as %s", (content) =>
  expectRefusal(join("PK\x03\x04\x14\0\0\0"), "unzip -p", content),
);

test.skipIf(lacks("tar")).each([
  ["ustar", "a.json"],
  ["pax", "1"],
  ["v7", "[1] a.json"],
])("tar in the %s format is refused by name, with a first file of %j", async (format, name) => {
  const archive = execFileSync("tar", ["-c", `--format=${format}`, name], { cwd: folderWith({ [name]: "1\n" }) });
  for (const content of CONTENTS) {
    await expectRefusal(archive, "this is tar data", content);
    await expectRefusal(gzipSync(archive), "`gzip -dc | tar -xO`", content);
  }
});

test.each([
  ["text", "BZh9 is a word\n"],
  ["binary", "\x04\x22\x4d\x18\x01"],
  ["binary", "\xfd7zX"],
  ["json", `"${"0".repeat(256)}ustar  ${"0".repeat(300)}"`],
  ["json", "\0".repeat(600)],
  ["json", "\x1f"],
])("as %s, lookalike %# is passed on whole", async (content, text) => {
  for (const size of [1, Infinity]) {
    expect(await unpacked(pipe(join(text), size), portableDecoders, { content })).toEqual({ text });
  }
});
