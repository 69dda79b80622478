// The library reads what the command reads.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compile as compileCore } from "../../src/core.ts";
import { compile, FormatError } from "../../src/index.ts";
import { fileModules } from "../../src/node/file-modules.ts";
import { command, folderWith, lacks } from "../command/harness.js";
import { lines, zstd } from "../formats/compression/sources.js";
import { memoryStorage, TINY } from "../support/evaluate.js";

const TUNING = Symbol.for("bytejq.tuning");
const identity = compile(".");
const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
const textOf = (chunks) => new Response(chunks).text();

async function all(results) {
  const list = [];
  for await (const result of results) list.push(result);
  return list;
}

function* cut(bytes, sizes) {
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const chunk = bytes.subarray(at, at + sizes[turn % sizes.length]);
    at += chunk.length;
    yield chunk;
  }
}

describe("a dirty log gives the command's records, rejects and damage", () => {
  const RECORDS = ['{"n":1}', '{"o":{"a":[1,"é"]},"s":"}{"}', '{\n  "a": [\n    2\n  ]\n}', "[1,2]", "12", '"s"'];
  const GAPS = ["\n", "\n", "\n", "\r\n", " ", ",", ",\n", "[", "[\n", "]", "\n]\n"];
  const DIRT = ['{"n":', '{"s":"cu', "oops", "web | ", "\0\0\0", "\ufeff", "}", "\x01\0\0\0\0\0\0{"];
  const log = fc.array(fc.constantFrom(...RECORDS, ...GAPS, ...DIRT), { maxLength: 12 }).map((parts) => parts.join(""));
  const packing = fc.constantFrom(Buffer.from, Buffer.from, utf16, gzipSync, (text) => gzipSync(gzipSync(utf16(text))));
  const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 3 });

  async function byCommand(log, flags) {
    const files = { log, rejects: "" };
    const keeping = flags.includes("--skip-invalid") ? ["--rejects", "rejects"] : [];
    const { stdout, stderr, status } = await command(["-c", ...flags, ...keeping, ".", "log"], { files });
    const damage = status === 0 ? undefined : /^bytejq: log:(\d+:\d+: .*\(byte \d+\))/m.exec(stderr)[1];
    return { stdout, damage, rejects: files.rejects.replaceAll("\n", "") };
  }

  async function byLibrary(source, flags, tuning) {
    const result = { stdout: "", damage: undefined, rejects: "" };
    const keep = ({ bytes }) => (result.rejects += Buffer.from(bytes).toString().replaceAll("\n", ""));
    const options = {
      unwrap: flags.includes("--unwrap"),
      slurp: flags.includes("-s"),
      stripPrefix: flags.includes("--strip-prefix"),
      onBadRecord: flags.includes("--skip-invalid") ? keep : undefined,
      storage: () => ({ ...memoryStorage(), close() {} }),
      [TUNING]: tuning,
    };
    try {
      for await (const value of identity.runAsync(source, options)) result.stdout += `${JSON.stringify(value)}\n`;
    } catch ({ line, column, reason, offset }) {
      result.damage = `${line}:${column}: ${reason} (byte ${offset})`;
    }
    return result;
  }

  test.each([
    ["cut at any byte", ["--skip-invalid", "--unwrap", "-s", "--strip-prefix"], undefined],
    // A prefix must fit the window.
    ["when every record is huge", ["--skip-invalid", "--unwrap", "-s"], TINY],
  ])("%s", (_, choice, tuning) =>
    fc.assert(
      fc.asyncProperty(log, packing, fc.subarray(choice), sizes, async (text, pack, flags, chunkSizes) => {
        const bytes = pack(text);
        const expected = await byCommand(bytes, flags);
        for (const source of [bytes, cut(bytes, [1]), cut(bytes, chunkSizes)]) {
          expect(await byLibrary(source, flags, tuning)).toEqual(expected);
        }
      }),
      { seed: 13, numRuns: 250 },
    ),
  );
});

describe.skipIf(lacks("zstd")).each([
  ["gzip", gzipSync],
  ["zstd", zstd],
  ["zstd inside gzip", (text) => gzipSync(zstd(text))],
])("%s", (_, pack) => {
  const text = lines(500);
  const values = text.trim().split("\n").map(JSON.parse);

  test("is read by every method, from every source", async () => {
    const bytes = pack(text);
    expect([...identity.run(bytes)]).toEqual(values);
    expect(identity.first(bytes)).toEqual(values[0]);
    expect(identity.text(new Uint8Array(bytes).buffer)).toBe(text);
    expect(await textOf(new Blob([bytes]).stream().pipeThrough(identity.stream()))).toBe(text);
    expect(await textOf(new Blob(await all(identity.transform(cut(bytes, [7])))))).toBe(text);
    for (const source of [new Blob([bytes]), new File([bytes], "log"), new Response(bytes)]) {
      expect(await all(identity.runAsync(source))).toEqual(values);
    }
  });

  test("may hold text or MessagePack", () => {
    expect([...identity.run(pack("a\nb"), { inputFormat: "raw" })]).toEqual(["a", "b"]);
    expect([...identity.run(pack(Buffer.from([0x91, 1, 2])), { inputFormat: "msgpack" })]).toEqual([[1], 2]);
  });

  test("fails if it is cut", async () => {
    const bytes = pack(text).subarray(0, -3);
    expect(() => identity.text(bytes, { onBadRecord() {} })).toThrow(FormatError);
    await expect(textOf(new Blob([bytes]).stream().pipeThrough(identity.stream()))).rejects.toThrow("cut or damaged");
  });

  test("counts against unpackLimit only while it is held", () => {
    const small = { unpackLimit: 100 };
    const refusal = expect.objectContaining({ name: "LimitError", message: expect.stringContaining("100 bytes") });
    expect(identity.text(pack(text), small)).toBe(text);
    expect(identity.text(pack(`[${text.trim().replaceAll("\n", ",")}]`), { ...small, unwrap: true })).toBe(text);
    expect(identity.text(pack("oops\n".repeat(1000)), { ...small, onBadRecord() {} })).toBe("");
    expect(compile("length").first(pack(`"${"x".repeat(98)}"`), small)).toBe(98);
    expect(() => identity.text(pack(`1 "${"x".repeat(120)}"`), small)).toThrow(refusal);
    expect(() => identity.text(pack(text), { ...small, slurp: true })).toThrow(refusal);
    expect(() => identity.text(pack(text), { ...small, slurp: true, inputFormat: "raw" })).toThrow(refusal);
  });
});

describe("unpackLimit", () => {
  const WORD = `"${"x".repeat(125)}"`;

  /** A start, and then 128 MiB in gzip members. */
  function* bomb(start, piece) {
    yield gzipSync(start);
    const member = gzipSync(piece.repeat(65536 / piece.length));
    for (let count = 0; count < 2048; count++) yield member;
  }

  test.each([
    ["a string", ".", '"', "x", {}],
    ["white space", ".", "", " ", {}],
    ["a line of text", ".", "", "x", { inputFormat: "raw" }],
    ["a line of junk", ".", "", "x ", { onBadRecord() {} }],
    ["NULs", ".", "1\n", "\0", { onBadRecord() {} }],
    ["an array that is held", "sort", "[", `${WORD},`, {}],
    ["an array that may turn out to be bad", "length", "[", `${WORD},`, { onBadRecord() {} }],
    ["an array that input gives", "input | sort", "1 [", `${WORD},`, {}],
    ["a slurp", "sort", "", `${WORD}\n`, { slurp: true }],
    ["collected inputs", "[inputs] | sort", "", `${WORD}\n`, { nullInput: true }],
    ["a slurp of lines", "[inputs] | sort", "", `${WORD}\n`, { nullInput: true, inputFormat: "raw" }],
  ])("ends a bomb: %s", async (_, source, start, piece, options) => {
    const run = compile(source).runAsync(bomb(start, piece), {
      ...options,
      unpackLimit: 6e6,
    });
    await expect(all(run)).rejects.toThrow("limit of 6000000 bytes");
  });

  test("is 64 MiB by default", async () => {
    await expect(all(identity.runAsync(bomb('"', "x")))).rejects.toThrow("limit of 67108864 bytes");
  });

  test("lets a longer document stream, and does not apply to plain input", () => {
    const rows = `[${`${WORD},`.repeat(1e5)}0]`;
    expect(compile("length").first(gzipSync(rows), { unpackLimit: 6e6 })).toBe(1e5 + 1);
    expect(compile("length").first({ text: rows }, { unpackLimit: 1 })).toBe(1e5 + 1);
  });
});

test("bytejq/core says how to add compression", () => {
  expect(() => compileCore(".").first(gzipSync("1"))).toThrow('from "bytejq/compression"');
});

test("a response with no body is empty, and one that has been read is refused", async () => {
  expect(await all(identity.runAsync(new Response(null)))).toEqual([]);
  const response = new Response("1");
  await response.text();
  expect(() => identity.runAsync(response)).toThrow("already been read");
});

test("modules and data may be compressed, or in UTF-16", () => {
  const files = { "m.jq": gzipSync(utf16('def f: "é";')), "d.json": utf16('"ü" 2'), "z.json": gzipSync("3") };
  for (const modules of [files, fileModules(folderWith(files))]) {
    const query = compile('include "m"; import "d" as $d; import "z" as $z; [f, $d, $z]', { modules });
    expect(query.first({ value: null })).toEqual(["é", ["ü", 2], [3]]);
  }
  const cutShort = { "z.json": files["z.json"].subarray(0, 12) };
  expect(() => compile('import "z" as $z; $z', { modules: cutShort })).toThrow(/^z.json: the gzip data is cut/);
});

test("unwrap takes values and MessagePack apart too, one level deep", () => {
  expect([...identity.run({ values: [[1, [2]], [], { a: [3] }] }, { unwrap: true })]).toEqual([1, [2], { a: [3] }]);
  expect([...identity.run(Uint8Array.of(0x92, 1, 2, 3), { unwrap: true, inputFormat: "msgpack" })]).toEqual([1, 2, 3]);
});

describe("a QueryError says which record failed, and where that starts", () => {
  async function failures(source, options, query = "select(. != 1) | error") {
    const found = [];
    const onError = ({ record, position }) =>
      found.push(position ? `${record} at ${position.line}:${position.column}@${position.offset}` : record);
    await all(compile(query).runAsync(source, { ...options, onError }));
    return found;
  }

  test.each([
    ['1\n {\n"a": [1, 2, 3, 4, 5, 6, 7]} 1 2', {}, ["2 at 2:2@3", "4 at 3:31@35"]],
    ["[1,\n [2, 3, 4, 5, 6, 7, 8, 9]]", { unwrap: true }, ["2 at 2:2@5"]],
    ['oops\n1\n{"a":"a longer string"}\n', { onBadRecord() {} }, ["2 at 3:1@7"]],
    ["a\nb", { inputFormat: "raw" }, ["1 at 1:1@0", "2 at 2:1@2"]],
    ["1 2", { slurp: true }, [undefined]],
  ])("%j with %j", async (text, options, expected) => {
    const bytes = Buffer.from(text);
    for (const tuning of [undefined, TINY]) {
      for (const source of [bytes, cut(bytes, [1]), gzipSync(bytes)]) {
        expect(await failures(source, { ...options, [TUNING]: tuning })).toEqual(expected);
      }
    }
  });

  test("for values, and for a record that input has read", async () => {
    expect(await failures({ values: [1, 2] })).toEqual([2]);
    expect(await failures({ text: "1\n2\n3" }, { nullInput: true }, "inputs | select(. == 2) | error")).toEqual([
      "2 at 2:1@2",
    ]);
  });
});
