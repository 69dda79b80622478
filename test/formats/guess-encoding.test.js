import fc from "fast-check";
import { expect, test } from "vitest";
import { detect } from "../../src/formats/encodings/encodings.ts";

const utf32le = (text) => Buffer.from(Uint32Array.from([...text], (character) => character.codePointAt(0)).buffer);
const FORMS = {
  "utf-8": (text) => Buffer.from(text),
  "utf-16le": (text) => Buffer.from(text, "utf16le"),
  "utf-16be": (text) => Buffer.from(text, "utf16le").swap16(),
  "utf-32le": utf32le,
  "utf-32be": (text) => utf32le(text).swap32(),
};
const guess = (bytes, isWhole) => detect(bytes, isWhole, undefined, true)?.encoding;

test.each(["1\n", "{}", '"一"', '["🙂"]', "null ", ' \r\n{"é":1}', "\x1e1\n", "web-1 | {}\n", `"${"語".repeat(900)}`])(
  "text %# is known in each form without waiting for more",
  (text) => {
    for (const [name, encode] of Object.entries(FORMS)) expect(guess(encode(text), false)).toBe(name);
  },
);

test.each(["7", "12", "true", '{"a'])("a file that holds only %s is known in each form", (text) => {
  for (const [name, encode] of Object.entries(FORMS)) expect(guess(encode(text), true)).toBe(name);
});

test("UTF-8 after a binary header, or after NULs, stays UTF-8", () => {
  for (let byte = 0; byte < 256; byte++) {
    const code = String.fromCharCode(byte);
    const docker = [1, 2].map((stream) => `${String.fromCharCode(stream)}\0\0\0\0\0\0${code}`);
    for (const header of [...docker, `\0\0\0${code}`, `${code}\0\0\0`, `\0${code}`, `${code}\0`, "\0".repeat(byte)]) {
      for (const record of ['{"n":1}\n', '"ab"\n', "1\n"]) {
        expect(guess(Buffer.from(header + record, "latin1"), true), JSON.stringify(header + record)).toBe("utf-8");
      }
    }
  }
});

test("no guess depends on where a chunk ends", () => {
  const byte = fc.constantFrom(0, 0, 0, 0, 1, 0x4e, 0xe9, ...Buffer.from('"1 \n[]'));
  const property = fc.property(fc.array(byte, { maxLength: 20 }), (values) => {
    const bytes = Uint8Array.from(values);
    const whole = guess(bytes, true);
    return whole !== undefined && values.every((_, at) => (guess(bytes.subarray(0, at + 1), false) ?? whole) === whole);
  });
  fc.assert(property, { seed: 16, numRuns: 3000 });
});
