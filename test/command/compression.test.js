import { execFileSync } from "node:child_process";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { embeddedSystem } from "../../src/command/embedded.ts";
import { runCommand } from "../../src/command/index.ts";
import { gunzip } from "../../src/node/gunzip.ts";
import { collector, command, lacks } from "./harness.js";

const lines = (count) => Array.from({ length: count }, (_, n) => `{"n":${(n * 7919) % 10007}}\n`).join("");
const zstd = (text, ...flags) => execFileSync("zstd", ["-qc", ...flags], { input: text });

async function* inPieces(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

async function read(contents, extras, query = ".") {
  const [stdout, stderr] = [collector(), collector()];
  const system = { ...embeddedSystem({ stdout, stderr, files: { read: () => contents } }), ...extras };
  const status = await runCommand(["-c", query, "log.z"], system);
  return { stdout: stdout.text(), stderr: stderr.text(), status };
}

for (const [name, format, compress, extras] of [
  ["zlib", "gzip", gzipSync, { decoders: () => gunzip }],
  ["fflate", "gzip", gzipSync, {}],
  ["fzstd", "zstd", zstd, {}],
]) {
  describe.skipIf(format === "zstd" && lacks("zstd"))(name, () => {
    const refusal = {
      status: 5,
      stderr: expect.stringMatching(`^bytejq: log.z: the ${format} data is cut or damaged`),
    };

    test.each([0, 1, 2, 3, 4, 5, 9, 60000])("reads %d lines", async (count) => {
      expect(await read(compress(lines(count)), extras)).toEqual({ stdout: lines(count), stderr: "", status: 0 });
    });

    test.each([1, 7, 4096])("joins members, in pieces of %d bytes", async (size) => {
      const members = Buffer.concat(['1 {"a"', "", ":2}", "3"].map((text) => compress(text)));
      expect(await read(inPieces(members, size), extras)).toEqual({ stdout: '1\n{"a":2}\n3\n', stderr: "", status: 0 });
    });

    test("reads data that is compressed a thousandfold", async () => {
      expect((await read(compress(`1${" ".repeat(20e6)}2`), extras)).stdout).toBe("1\n2\n");
    });

    test("refuses data that is cut at any byte", async () => {
      const member = compress(lines(5));
      const whole = Buffer.concat([member, member]);
      for (let end = 4; end < whole.length; end++) {
        if (end !== member.length) expect(await read(whole.subarray(0, end), extras), `${end}`).toMatchObject(refusal);
      }
    });

    test("keeps the output from before a cut", async () => {
      const whole = compress(lines(60000));
      const { stdout } = await read(whole.subarray(0, whole.length - 20), extras);
      expect(stdout.length).toBeGreaterThan(100_000);
      expect(lines(60000).startsWith(stdout)).toBe(true);
    });

    test("gives the right output or an error, whichever bit is flipped", async () => {
      const whole = compress(lines(20));
      for (let at = 4; at < whole.length; at++) {
        const damaged = Buffer.from(whole);
        damaged[at] ^= 1 << (at % 8);
        const { stdout, status } = await read(damaged, extras);
        expect(status === 5 || (status === 0 && stdout === lines(20)), `byte ${at}`).toBe(true);
      }
    });

    test.each(["junk", "\0\0junk"])("refuses %j after the data", async (junk) => {
      expect(await read(Buffer.concat([compress("1 "), Buffer.from(junk)]), extras)).toMatchObject(refusal);
    });
  });
}

test.skipIf(lacks("zstd")).each([["--no-check"], ["-19"], ["--long=24"], [`--stream-size=${lines(30000).length}`]])(
  "reads what zstd %s writes, after a skippable frame",
  async (flag) => {
    const skippable = Buffer.from([0x50, 0x2a, 0x4d, 0x18, 2, 0, 0, 0, 9, 9]);
    expect((await read(Buffer.concat([skippable, zstd(lines(30000), flag)]))).stdout).toBe(lines(30000));
  },
);

test("refuses a zstd window past the limit", async () => {
  const header = Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, (30 - 10) << 3, 1, 0, 0]);
  expect(await read(header)).toMatchObject({ status: 5, stderr: expect.stringContaining("limit of 134217728") });
});

test.each([
  ["bzip2", "BZh91AY&SY"],
  ["xz", "\xfd7zXZ\0"],
  ["lz4", "\x04\x22\x4d\x18"],
  ["zip", "PK\x03\x04"],
])("names %s data, and skips none of it as invalid lines", async (format, head) => {
  const files = { "log.z": Buffer.from(`${head}\n1\n`, "latin1") };
  const stderr = expect.stringContaining(`bytejq: log.z: this is ${format} data`);
  expect(await command(["--skip-invalid", ".", "log.z"], { files })).toEqual({ stdout: "", stderr, status: 5 });
});

test("raw text can start as bzip2 data does", async () => {
  expect(await command(["-R", "."], { stdin: "BZh9\n" })).toEqual({ stdout: '"BZh9"\n', stderr: "", status: 0 });
});
