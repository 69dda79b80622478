// The command's side of compression. The decoders' own tests are in test/formats/compression.
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { join, lines, zstd } from "../formats/compression/sources.js";
import { command, folderWith, lacks, shell } from "./harness.js";

describe.each([
  ["embedded", (contents) => command(["-c", ".", "log.z"], { files: { "log.z": contents } })],
  ["executable", (contents) => shell("bytejq -c . log.z", { cwd: folderWith({ "log.z": contents }) })],
])("%s", (_, read) => {
  for (const [format, compress] of [
    ["gzip", gzipSync],
    ["zstd", zstd],
  ]) {
    describe.skipIf(format === "zstd" && lacks("zstd"))(format, () => {
      test.each([0, 60000])("reads %d lines", async (count) => {
        expect(await read(compress(lines(count)))).toEqual({ stdout: lines(count), stderr: "", status: 0 });
      });

      test("reads data that is compressed a thousandfold", async () => {
        expect((await read(compress(`1${" ".repeat(20e6)}2`))).stdout).toBe("1\n2\n");
      });

      test("prints what precedes damage, and names the file and the format", async () => {
        const stderr = expect.stringMatching(`^bytejq: log.z: the ${format} data is cut or damaged`);
        expect(await read(join(compress(lines(9)), "junk"))).toEqual({ stdout: lines(9), stderr, status: 5 });
      });
    });
  }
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
