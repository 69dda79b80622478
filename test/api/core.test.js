// `bytejq/core` says which import it lacks, and works once it has that.
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { compile, compileFunctions, FormatError, QuerySyntaxError } from "../../src/core.ts";
import { compression } from "../../src/features/compression.ts";
import { dates } from "../../src/features/dates.ts";
import { msgpack } from "../../src/features/msgpack.ts";
import { regex } from "../../src/features/regex.ts";
import { tables } from "../../src/features/tables.ts";

const FEATURES = [regex, dates, compression, msgpack, tables];
const allBut = (feature) => ({ features: FEATURES.filter((other) => other !== feature) });
const importOf = ({ name }) => `import { ${name} } from "bytejq/${name}"`;
/** RFC 8878: a frame of one raw block, which holds "[7]". */
const ZSTD = Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 0x20, 3, 0x19, 0, 0, ...Buffer.from("[7]"));

test.each([
  ['"ab" | test("b")', regex, true],
  ['"ab" | sub("b"; "c")', regex, "ac"],
  ['"a1b" | [splits("1")]', regex, ["a", "b"]],
  ["0 | todate", dates, "1970-01-01T00:00:00Z"],
  ["0 | gmtime | mktime", dates, 0],
  [`"${gzipSync("x").toString("base64")}" | @base64d | gunzip`, compression, "x"],
  ['"kQc=" | @base64d | frommsgpack', msgpack, [7]],
])("%s needs its feature", (source, feature, expected) => {
  expect(() => compile(source, allBut(feature))).toThrow(QuerySyntaxError);
  expect(() => compile(source)).toThrow(importOf(feature));
  expect(compile(source, { features: [feature] }).first({ value: null })).toEqual(expected);
  const config = { jq: { f: { query: source } } };
  expect(() => compileFunctions(config)).toThrow(importOf(feature));
  expect(compileFunctions(config, { features: [feature] }).f(null)).toEqual(expected);
});

test.each([
  ["gzip", gzipSync("[7]")],
  ["zstd", ZSTD],
])("%s input needs compression", async (_, bytes) => {
  const [without, query] = [compile(".", allBut(compression)), compile(".", { features: [compression] })];
  expect(() => without.first(bytes)).toThrow(FormatError);
  expect(() => without.first(bytes)).toThrow(importOf(compression));
  await expect(without.runAsync([bytes]).next()).rejects.toThrow(importOf(compression));
  expect([query.first(bytes), (await query.runAsync([bytes]).next()).value]).toEqual([[7], [7]]);
});

test("MessagePack needs msgpack, in both directions", () => {
  const packed = Uint8Array.of(0x91, 7);
  const read = (query) => query.first(packed, { inputFormat: "msgpack" });
  const write = (query) => query.bytes({ text: "[7]" }, { outputFormat: "msgpack" });
  for (const use of [read, write]) expect(() => use(compile(".", allBut(msgpack)))).toThrow(importOf(msgpack));
  const query = compile(".", { features: [msgpack] });
  expect([read(query), write(query)]).toEqual([[7], packed]);
});

test("descriptions and aligned tables need tables", () => {
  const describe = (query) => query.first({ text: "[7]" }, { describe: true }).path;
  const align = (query) => query.text({ text: '{"id":7}' }, { outputFormat: "table" });
  for (const use of [describe, align]) expect(() => use(compile(".", allBut(tables)))).toThrow(importOf(tables));
  const query = compile(".", { features: [tables] });
  expect([describe(query), align(query)]).toEqual([".", "id\n--\n 7\n"]);
});

test("the rest of the language needs no feature", () => {
  expect(compile('split(",") | map(ascii_upcase) | join("") | @base64').first({ value: "a,b" })).toBe("QUI=");
  expect(() => compile(".", { features: ["regex"] })).toThrow("features must be an array of imports");
});
