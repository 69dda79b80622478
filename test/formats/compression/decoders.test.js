// One table for every decoder. Where Node has no zstd of its own, its decoders use the portable one.
import { spawnSync } from "node:child_process";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bytesSource } from "../../../src/formats/byte-source.ts";
import { CompressionError } from "../../../src/formats/compression/errors.ts";
import { portableDecoders } from "../../../src/formats/compression/portable.ts";
import { unpack } from "../../../src/formats/compression/unpack.ts";
import { FormatError } from "../../../src/formats/format-error.ts";
import { nodeDecoders } from "../../../src/node/decoders.ts";
import { KEPT_BYTES } from "../../../src/node/zlib-source.ts";
import { lacks } from "../../command/harness.js";
import { join, later, lines, noise, pipe, unpacked, zstd } from "./sources.js";

const failure = (text, message) => ({
  text,
  error: expect.objectContaining({ message: expect.stringMatching(message) }),
});
const WAYS_IN = [bytesSource, pipe, (bytes) => pipe(bytes, 1), (bytes) => later(pipe(bytes, 7))];

function flipped(bytes, at, bits = 1) {
  const copy = Buffer.from(bytes);
  copy[at < 0 ? copy.length + at : at] ^= bits;
  return copy;
}

describe.each([
  ["portable", portableDecoders],
  ["Node's", nodeDecoders],
])("%s decoders", (_, decoders) => {
  async function expectEachWay(bytes, expected) {
    for (const open of WAYS_IN) expect(await unpacked(open(bytes), decoders)).toEqual(expected);
  }

  for (const [format, compress, checksumAt] of [
    ["gzip", gzipSync, -8],
    ["zstd", zstd, -4],
  ]) {
    describe.skipIf(format === "zstd" && lacks("zstd"))(format, () => {
      test("members are joined, however the input and the output are divided", async () => {
        const texts = ["", "1", lines(3), lines(30000), noise(140000).toString("hex")];
        const members = texts.map((text) => compress(text));
        const cases = fc.record({
          picks: fc.array(fc.nat(texts.length - 1), { minLength: 1, maxLength: 4 }),
          size: fc.oneof(fc.integer({ min: 300, max: 3000 }), fc.constant(Infinity)),
          room: fc.constantFrom(100, 1 << 17, 1 << 20),
        });
        const property = fc.asyncProperty(cases, async ({ picks, size, room }) => {
          const { text, error } = await unpacked(pipe(join(...picks.map((at) => members[at])), size), decoders, {
            room,
          });
          return error === undefined && text === picks.map((at) => texts[at]).join("");
        });
        await fc.assert(property, { seed: 13, numRuns: 25 });
        await expectEachWay(join(members[1], members[0], members[2]), { text: texts[1] + texts[2] });
      });

      test("data that is cut at any byte gives its text so far, and an error", async () => {
        const member = compress(lines(5));
        const whole = join(member, member);
        for (let end = 4; end < whole.length; end++) {
          if (end === member.length) continue;
          for (const size of [Infinity, member.length]) {
            const { text, error } = await unpacked(pipe(whole.subarray(0, end), size), decoders);
            expect(error, `${end}`).toBeInstanceOf(CompressionError);
            expect(lines(5).repeat(2).startsWith(text)).toBe(true);
            if (end > member.length) expect(text.length).toBeGreaterThanOrEqual(lines(5).length);
          }
        }
      });

      test("a flipped bit gives the right text or an error, the same by every way", async () => {
        const whole = compress(lines(20));
        for (let at = 4; at < whole.length; at++) {
          const damaged = flipped(whole, at, 1 << (at % 8));
          const outcome = await unpacked(bytesSource(damaged), decoders);
          expect(outcome.error instanceof FormatError || outcome.text === lines(20), `byte ${at}`).toBe(true);
          expect(await unpacked(pipe(damaged, 5), portableDecoders), `byte ${at}`).toEqual(outcome);
        }
      });

      test.each(["junk", "\0\0junk"])("all the text comes before the error for %j after the data", async (junk) => {
        const short = compress("1 ");
        await expectEachWay(join(short, junk), failure("1 ", "what follows a (member|frame), at byte \\d+, is no"));
        const text = lines(200000);
        for (const open of [bytesSource, pipe]) {
          const outcome = await unpacked(open(join(compress(text), junk)), decoders);
          expect([outcome.text === text, outcome.error]).toEqual([true, expect.any(CompressionError)]);
        }
      });

      test("a wrong checksum is placed, and costs no text", async () => {
        const member = compress(lines(5));
        const expected = failure(lines(5).repeat(2), `check.*at byte ${member.length}$`);
        await expectEachWay(join(member, flipped(member, checksumAt)), expected);
      });

      test("damage far into a pipe is an error too", async () => {
        const damaged = flipped(compress(noise(KEPT_BYTES + 1)), checksumAt);
        const { text, error } = await unpacked(pipe(damaged), decoders, { content: "binary" });
        expect(error).toBeInstanceOf(CompressionError);
        expect(text.length).toBeGreaterThan(KEPT_BYTES - 2 ** 20);
      });

      test("a member's text is given before the source is read again, and the source's error is its own", async () => {
        const error = new Error("reset");
        const fail = () => {
          throw error;
        };
        for (const size of [undefined, 1000]) {
          const outcome = await unpacked({ ...pipe(compress("1\n"), Infinity, fail), size }, decoders);
          expect(outcome.text).toBe("1\n");
          expect(outcome.error).toBe(error);
        }
        const live = pipe(compress("1\n"), Infinity, () => new Promise(() => {}));
        const { source } = await unpack(live, decoders, "json");
        expect(await source.read(new Uint8Array(100))).toBe(2);
        source.close();
      });
    });
  }

  describe.skipIf(lacks("gzip"))("the gzip program is the judge of", () => {
    const member = gzipSync("1\n");
    const withHeader = (flags, fields) => join(flipped(member.subarray(0, 10), 3, flags), fields, member.subarray(10));
    // The header's checksum is the low half of its CRC-32, which a member that holds the header has in its trailer.
    const headerSum = gzipSync(withHeader(2, "").subarray(0, 10)).subarray(-8, -6);

    test.each([
      ["one byte of padding", join(member, "\0")],
      ["long padding", join(member, member, Buffer.alloc(10240))],
      ["a member after padding", join(member, "\0\0", member)],
      ["one stray byte", join(member, "\n")],
      ["half a magic", join(member, "\x1f")],
      ["an unknown method", join(member, flipped(member, 2))],
      ["a wrong length", flipped(member, -1)],
      ["an extra field, a name and a comment", withHeader(4 + 8 + 16, "\x02\0abname\0comment\0")],
      ["a header's checksum", withHeader(2, headerSum)],
      ["a header's wrong checksum", withHeader(2, flipped(headerSum, 0))],
      ...[0x20, 0x40, 0x80].map((flag) => [`the reserved flag ${flag}`, join(member, withHeader(flag, ""))]),
    ])("%s", async (_, input) => {
      const { stdout, status } = spawnSync("gzip", ["-dc"], { input });
      await expectEachWay(input, { text: `${stdout}`, error: status === 0 ? undefined : expect.any(CompressionError) });
    });
  });

  describe.skipIf(lacks("zstd"))("zstd's frames", () => {
    test.each(["--no-check", "-19", "--long=24", `--stream-size=${lines(9000).length}`])("%s is read", async (flag) => {
      expect(await unpacked(pipe(zstd(lines(9000), flag)), decoders)).toEqual({ text: lines(9000) });
    });

    test("all sixteen skippable frames are read, before, between and after the others", async () => {
      const frame = zstd("1\n");
      for (let kind = 0x50; kind <= 0x5f; kind++) {
        const skippable = join([kind], "\x2a\x4d\x18\x03\0\0\0abc");
        await expectEachWay(join(skippable, frame, skippable, frame, skippable), { text: "1\n1\n" });
        await expectEachWay(join(frame, skippable.subarray(0, -1)), failure("1\n", "unexpected end of file"));
      }
    });

    test.each([
      ["a window of 256 MiB", [0, (28 - 10) << 3, 1, 0, 0], "window past the limit of 134217728 bytes"],
      ["a dictionary", [1, 0, 7, 1, 0, 0], "needs a dictionary"],
      ["the reserved bit", [8, 0, 1, 0, 0], "reserved bit"],
      ["a wrong length", [0x20, 2, 9, 0, 0, 0x31], "cut or damaged"],
    ])("%s is refused", async (_, frame, message) => {
      const { error } = await unpacked(bytesSource(join("\x28\xb5\x2f\xfd", frame)), decoders);
      expect(error).toBeInstanceOf(FormatError);
      expect(error.message).toContain(message);
    });

    test("a back-reference reaches over 96 MiB", async () => {
      const repeated = noise(2 ** 20);
      const plain = join(repeated, Buffer.alloc(100 * 2 ** 20, " "), repeated);
      const packed = zstd(plain, "-1", "--long=27", "--no-check");
      // Only a reference to the first copy can have made the second one free.
      expect(packed.length).toBeLessThan(1.1 * repeated.length);
      const { source } = await unpack(bytesSource(packed), decoders, "binary");
      const into = Buffer.alloc(2 ** 20);
      let at = 0;
      for (let count = await source.read(into); count > 0; count = await source.read(into)) {
        expect(into.compare(plain, at, at + count, 0, count)).toBe(0);
        at += count;
      }
      expect(at).toBe(plain.length);
    });
  });
});

test.skipIf(lacks("zstd"))("zstd readers take turns, among many that are abandoned", () => {
  const texts = [lines(20000), lines(20000).replaceAll("n", "m")];
  const open = (packed) => unpack(bytesSource(packed), portableDecoders, "json").source;
  const readers = texts.map((text) => open(zstd(text)));
  // Each holds a window of 16 MiB, so together they pass all the memory that one instance can have.
  const abandoned = zstd("1\n".repeat(1000), "--long=24");
  const into = Buffer.alloc(1500);
  const read = ["", ""];
  for (let turn = 0; turn < 160; turn++) {
    open(abandoned);
    for (const at of [0, 1]) read[at] += into.toString("latin1", 0, readers[at].read(into));
  }
  expect(read).toEqual(texts);
});
