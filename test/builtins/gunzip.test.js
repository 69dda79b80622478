import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, it } from "vitest";
import { gunzipFamily } from "../../src/formats/compression/builtin.ts";
import { LimitError } from "../../src/jq-subset/value/limits.ts";
import { byteString, outcome } from "./natives.js";

const native = gunzipFamily.hostNatives["gunzip/0"];
const inflate = (bytes, host = {}) => native(host, byteString(bytes));
const noise = (length) => Buffer.from(Array.from({ length }, (_, at) => (Math.sin(at) * 1e9) & 0xff));
const NOISE = noise(400000);

it("joins members of any size and compression level", () => {
  const member = fc.tuple(fc.constantFrom(0, 1, 300, 20000, 400000), fc.constantFrom(0, 1, 9), fc.boolean());
  const property = fc.property(fc.array(member, { minLength: 1, maxLength: 4 }), (members) => {
    const plain = members.map(([size, , isNoise]) => (isNoise ? NOISE.subarray(0, size) : Buffer.alloc(size, "abc")));
    const packed = Buffer.concat(plain.map((bytes, at) => gzipSync(bytes, { level: members[at][1] })));
    return Buffer.concat(plain).equals(inflate(packed).bytes);
  });
  fc.assert(property, { seed: 5, numRuns: 40 });
});

it.each(["", "hello, hello, hello"])("refuses every cut of members that hold %j", (text) => {
  const member = gzipSync(text);
  const packed = Buffer.concat([member, member]);
  for (let length = 2; length < packed.length; length++) {
    if (length === member.length) continue;
    expect(outcome(() => inflate(packed.subarray(0, length)))).toMatch(/^"gzip data is cut or damaged/);
  }
});

it("refuses a changed byte in the data or the trailer of any member", () => {
  const member = gzipSync("hello, hello, hello");
  for (let at = 0; at < 2 * member.length; at++) {
    if (at % member.length < 10) continue;
    const packed = Buffer.concat([member, member]);
    packed[at] ^= 1;
    expect(outcome(() => inflate(packed))).toMatch(/^"gzip data is cut or damaged/);
  }
});

it("refuses a file name that never ends", () => {
  const packed = Buffer.concat([Buffer.from("1f8b0808000000000003", "hex"), Buffer.alloc(2 ** 20, "a")]);
  expect(outcome(() => inflate(packed))).toBe('"gzip data is cut or damaged: unexpected end of file"');
});

it("takes zeros after the last member, and nothing else", () => {
  const followedBy = (text) => Buffer.concat([gzipSync("a"), Buffer.from(text)]);
  expect([...inflate(followedBy("\0\0\0")).bytes]).toEqual([0x61]);
  for (const junk of ["junk", "\0junk"]) expect(outcome(() => inflate(followedBy(junk)))).toMatch(/is no member/);
});

it.each([0x02, 0x20, 0x40, 0x80])("refuses the flag %d: a wrong header checksum, or a reserved one", (flag) => {
  const packed = gzipSync("a");
  packed[3] = flag;
  expect(outcome(() => inflate(packed))).toMatch(/header crc mismatch|unknown header flags/);
});

it.each([
  [1, '"number (1) cannot be gunzipped, only strings"'],
  ["plain", '"string (\\"plain\\") is not gzip data"'],
])("refuses %j", (input, expected) => {
  expect(outcome(() => native({}, input))).toBe(expected);
});

it("gives as many bytes as the limit, and no more", () => {
  const packed = gzipSync(Buffer.alloc(1000));
  expect(inflate(packed, { gunzipLimit: 1000 }).bytes.length).toBe(1000);
  expect(() => inflate(packed, { gunzipLimit: 999 })).toThrow(LimitError);
});

it("stops at 64 MiB by default", () => {
  const packed = Buffer.concat(Array(5000).fill(gzipSync(Buffer.alloc(2 ** 20))));
  expect(() => inflate(packed)).toThrow("gunzip would pass its limit of 67108864 bytes");
});
