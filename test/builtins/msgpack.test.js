import { readFileSync } from "node:fs";
import { decode, encode } from "@msgpack/msgpack";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { msgpackFamily } from "../../src/formats/msgpack/builtin.ts";
import { decodeMsgpack, MsgpackDecoder } from "../../src/formats/msgpack/decoder.ts";
import { encodeMsgpack } from "../../src/formats/msgpack/encoder.ts";
import { LimitError } from "../../src/jq-subset/value/limits.ts";
import { stringify } from "../../src/jq-subset/value/print/stringify.ts";
import { sharedDir, sharedIsMissing } from "../support/shared.js";
import { byteString, lazy, outcome } from "./natives.js";

const bytesOf = (hex) => Buffer.from(hex.replace(/[- ]/g, ""), "hex");
const read = (hex) => stringify(decodeMsgpack(bytesOf(hex)));
const write = (json) => Buffer.from(encodeMsgpack(lazy(json))).toString("hex");

function expectedJson({ msgpack: _, ...entry }) {
  if ("bignum" in entry) return entry.bignum;
  if ("binary" in entry) return JSON.stringify(bytesOf(entry.binary).toString("base64"));
  if ("ext" in entry) return JSON.stringify({ type: entry.ext[0], data: bytesOf(entry.ext[1]).toString("base64") });
  if (!("timestamp" in entry)) return JSON.stringify(Object.values(entry)[0]);
  const [seconds, nanoseconds] = entry.timestamp;
  const fraction = nanoseconds === 0 ? "" : (nanoseconds / 1e9).toFixed(9).slice(1).replace(/0+$/, "");
  return `"${new Date(seconds * 1000).toISOString().slice(0, 19)}${fraction}Z"`;
}

describe.skipIf(sharedIsMissing)("the MessagePack suite", () => {
  const entries = () =>
    Object.values(JSON.parse(readFileSync(`${sharedDir}/suites/msgpack/msgpack-test-suite.json`, "utf8"))).flat();

  it("decodes every encoding", () => {
    expect(entries()).toHaveLength(85);
    for (const entry of entries()) for (const hex of entry.msgpack) expect(read(hex), hex).toBe(expectedJson(entry));
  });

  it("encodes every JSON value in a listed way", () => {
    for (const entry of entries().filter((entry) => !("binary" in entry || "ext" in entry || "timestamp" in entry))) {
      expect(entry.msgpack.map((hex) => hex.replaceAll("-", ""))).toContain(write(expectedJson(entry)));
    }
  });
});

it.each([
  '{"b":1,"2":2,"1":3,"__proto__":{"constructor":4}}',
  "[9007199254740993,18446744073709551615,-9223372036854775808,4294967296,-2147483649,1000000000000001]",
  '[-0,0.1,1e+300,"","é😀\\n","\ufeffa"]',
  `[${Array(70000).fill(1)}]`,
  `{${Array.from({ length: 20 }, (_, at) => `"${20 - at}":"${"x".repeat(at * 3)}"`)}}`,
  `${"[".repeat(10000)}${"]".repeat(10000)}`,
])("keeps value %# both ways", (json) => {
  expect(read(write(json))).toBe(json);
});

it.each([
  ["1.0", "01"],
  ["18446744073709551616", "cb43f0000000000000"],
  ["nan", "cb7ff8000000000000"],
])("writes %s as %s", (json, hex) => {
  expect(write(json)).toBe(hex);
});

it.each([
  ["keys that are not strings", "84 01 01 c0 02 92 01 c3 03 c4 01 ff 04", '{"1":1,"null":2,"[1,true]":3,"/w==":4}'],
  ["a repeated key", "83 a161 01 a162 02 a161 03", '{"a":3,"b":2}'],
  ["invalid UTF-8", "a3 61 ff 62", '"a\ufffdb"'],
  ["a timestamp past the year 9999", "c7 0c ff 00000000 7f00000000000000", '{"type":-1,"data":"AAAAAH8AAAAAAAAA"}'],
  ["a timestamp of an unknown size", "d4 ff 00", '{"type":-1,"data":"AA=="}'],
])("reads %s", (_, hex, json) => {
  expect(read(hex)).toBe(json);
});

it.each([
  ["", "expected a value, found no input (byte 0)"],
  ["92 01 c1", "no value starts with 0xc1 (byte 2)"],
  ["92 01", "the input ends inside a value (byte 2)"],
  ["a3 61", "the input ends inside a value (byte 2)"],
  ["01 02", "more input follows the value (byte 1)"],
  ["91 dd ffffffff", "a length of 4294967295 passes the limit of 67108864 (byte 1)"],
  ["db ffffffff", "a length of 4294967295 passes the limit of 536870888 (byte 0)"],
  ["91".repeat(10001), "nesting passes the limit of 10000 levels (byte 10000)"],
  ["81".repeat(50), "keys within keys pass the limit of 4 levels (byte 5)"],
])("frommsgpack raises a catchable error for fault %#", (hex, reason) => {
  const actual = outcome(() => msgpackFamily.natives["frommsgpack/0"](byteString(bytesOf(hex))));
  expect(actual).toBe(`"invalid MessagePack: ${reason}"`);
});

it("refuses to write what it could not read back", () => {
  expect(() => encodeMsgpack(Array.from({ length: 10001 }).reduce((inner) => [inner], 1))).toThrow(LimitError);
});

it("gives the same values wherever chunks end", () => {
  const values = fc.array(fc.jsonValue({ stringUnit: "grapheme" }).filter((v) => !/__proto__/.test(JSON.stringify(v))));
  const property = fc.property(values, fc.integer({ min: 1, max: 40 }), (originals, size) => {
    const encodings = originals.map((value) => encode(value));
    const bytes = Buffer.concat(encodings);
    const decoder = new MsgpackDecoder();
    const found = [];
    for (let at = 0; at < bytes.length; at += size) {
      const chunk = Uint8Array.from(bytes.subarray(at, at + size));
      decoder.push(chunk);
      chunk.fill(0);
      for (let value = decoder.next(); value !== undefined; value = decoder.next()) found.push(value);
    }
    decoder.end();
    expect(found.map((value) => JSON.parse(stringify(value)))).toEqual(encodings.map((item) => decode(item)));
  });
  fc.assert(property, { seed: 9, numRuns: 100 });
});

it("counts offsets across chunks", () => {
  const decoder = new MsgpackDecoder();
  for (let count = 0; count < 100; count++) {
    decoder.push(bytesOf("a161"));
    expect(decoder.next()).toBe("a");
  }
  decoder.push(bytesOf("c1"));
  expect(() => decoder.next()).toThrow("(byte 200)");
});
