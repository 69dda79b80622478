// Logs and side files as they really arrive.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { zstd } from "../formats/compression/sources.js";
import { command, EXECUTABLE, executable, folderWith, lacks, PLAIN_ENV, shell } from "./harness.js";

const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
const latin1 = (text) => Buffer.from(text, "latin1");

async function outputs(args, stdin) {
  const { stdout, status } = await command(["-c", ...args], { stdin });
  return [stdout.trim().replaceAll("\n", " "), status];
}

describe("the files of a query", () => {
  const ARGS = ["-nc", "-L", ".", "--slurpfile", "s", "s.json", "-f", "q.jq"];
  const TEXTS = {
    "q.jq": 'include "m";\r\nimport "d" as $d;\r\n# a comment\r\n["é", f, $d[], $s[]]\r\n',
    "m.jq": 'def f: "ü";',
    "d.json": '"ß"',
    "s.json": '"ñ" 1',
  };
  const filesIn = (save) => Object.fromEntries(Object.entries(TEXTS).map(([name, text]) => [name, save(text)]));

  test.skipIf(lacks("zstd")).each([
    ["UTF-8 with a mark", (text) => `\ufeff${text}`, []],
    ["UTF-16", utf16, []],
    ["big-endian UTF-16 inside gzip", (text) => gzipSync(utf16(text).swap16()), []],
    ["zstd", zstd, []],
    ["the code page that is named", latin1, ["--encoding", "cp1252"]],
    ["UTF-8, whatever the input's code page", (text) => text, ["--encoding", "cp1252"]],
  ])("may be in %s", async (_, save, flags) => {
    const files = filesIn(save);
    const expected = { stdout: '["é","ü","ß","ñ",1]\n', stderr: "", status: 0 };
    expect(await command([...flags, ...ARGS], { files })).toEqual(expected);
    expect(executable([...flags, ...ARGS], { cwd: folderWith(files) })).toEqual(expected);
  });

  test.each(Object.keys(TEXTS))("%s is named if it is cut, or in a code page that is not named", (name) => {
    const run = (contents) => executable(ARGS, { cwd: folderWith({ ...TEXTS, [name]: contents }) });
    const cut = expect.stringContaining(`${name}: the gzip data is cut`);
    expect(run(gzipSync(TEXTS[name]).subarray(0, -9))).toEqual({ stdout: "", stderr: cut, status: 2 });
    const warning = expect.stringMatching(`^bytejq: \\S*${name}:\\d+:\\d+: warning: invalid UTF-8.*\n$`);
    expect(run(latin1(TEXTS[name]))).toMatchObject({ stderr: warning, status: 0 });
  });
});

describe("--skip-invalid", () => {
  test.each([
    ["a cut last record", '{"n":1}{"n":2}{"n":', "1 2"],
    ["a bad record in the middle of a line", '{"n":1}{"n":x}{"n":3} {"n":4}', "1 3 4"],
    ["marks", '\ufeff{"n":1}\n\ufeff{"n":2}\ufeff{"n":3}', "1 2 3"],
    ["NULs", '\0\0\0\0\0{"n":1}\0\n\0\0\n{"n":"cu\0\0{"n":2}\n', "1 2"],
    ["junk after a record", '{"n":1}{"n":2}oops\n{"n":3} oops\n{"n":4}', "1 4"],
  ])("keeps the whole records around %s", async (_, stdin, kept) => {
    expect(await outputs(["--skip-invalid", ".n"], stdin)).toEqual([kept, 0]);
  });

  const RECORD = `{"n":1,"s":"${"x".repeat(185)}"}`;
  const REPORT_PEAK = 'process.on("exit", () => console.error("peak", process.resourceUsage().maxRSS));';

  // Holding one of these lines would pass the bound on memory, and searching it again for each record would never end.
  test.each([
    ["records back to back", "", RECORD, '{"n":', 600_000],
    ["records after marks", "", `\ufeff${RECORD}`, "", 600_000],
    ["bad records among good ones", "", `${RECORD}${RECORD}${RECORD}{"n":x}`, "", 600_000],
    ["white space", RECORD, " ".repeat(200), RECORD, 2],
    ["junk", "", "x ".repeat(100), `\n${RECORD}`, 1],
    ["a huge record that is cut", '{"n":1,"rows":[', `${RECORD},`, `\n${RECORD}`, 1],
    ["a huge record that is whole", '{"n":1,"rows":[', `${RECORD},`, `0]}\n${RECORD}`, 2],
  ])("reads 120 MB of %s on one line in flat memory", (_, start, piece, end, count) => {
    const log = Buffer.from(start + piece.repeat(600_000 / Math.round(piece.length / 200)) + end);
    const script = `export NODE_OPTIONS="-r ./peak.cjs"
      bytejq --skip-invalid --threads 1 .n log | wc -l
      cat log | bytejq --skip-invalid --threads 1 .n | wc -l`;
    const { stdout, stderr } = shell(script, { cwd: folderWith({ log, "peak.cjs": REPORT_PEAK }) });
    expect(stdout.trim().split(/\s+/).map(Number)).toEqual([count, count]);
    expect(stderr.match(/(?<=^peak )\d+/gm).map((kilobytes) => kilobytes < 130_000)).toEqual([true, true]);
  });
});

test("a frame header is a prefix, even if it ends with a brace", async () => {
  const stdin = '\x01\0\0\0\0\0\0\x08{"n":1}\n\x02\0\0\0\0\0\0{{"n":2}\n';
  expect(await outputs(["--strip-prefix", ".n"], stdin)).toEqual(["1 2", 0]);
});

describe("--unwrap", () => {
  const SKIP = ["--skip-invalid", "."];
  const PRETTY = JSON.stringify([{ n: 1 }, { n: "bad", list: [{ n: 0 }] }, { n: 3 }], null, 2).replace('"bad"', "bad");

  test.each([
    ['[1,[2]] 3 [] {"a":[4]}', ["."], '1 [2] 3 {"a":[4]}', 0],
    ["[1,2] [3]", ["-s", "."], "[1,2,3]", 0],
    ["[1,2] [3]", ["-n", "[inputs], 0"], "[1,2,3] 0", 0],
    ["[1,2,3] [4]", ["[., input]"], "[1,2] [3,4]", 0],
    ["[1,\n2\n]", ["input_line_number"], "1 2", 0],
    ["[1,2,", ["."], "1 2", 5],
    ["[1,23", ["."], "1", 5],
    ["[1,2,]", ["."], "1 2", 5],
    ["[1,2,]", SKIP, "1 2", 0],
    ["[\n1,\n2,\n", SKIP, "1 2", 0],
    ["[\n1,\n[x],\n[3]\n]\n[4]", SKIP, "1 [3] 4", 0],
    ["[ 1\n, [x]\n, [3]\n]", SKIP, "1 [3]", 0],
    ["[ x\n, [2]\n, 3\n]", SKIP, "[2] 3", 0],
    ["[\n1,\nx,\n3,", ["-s", ...SKIP], "[1,3]", 0],
    ["[INFO] up\n[1] worker\n[2,3]\n", SKIP, "2 3", 0],
    [PRETTY, SKIP, '{"n":1} {"n":3}', 0],
  ])("%j with %j gives %s", async (stdin, args, stdout, status) => {
    expect(await outputs(["--unwrap", ...args], stdin)).toEqual([stdout, status]);
  });

  test.each([[[]], [["--skip-invalid"]]])(
    "passes on the elements of an array that is still open: %j",
    async (flags) => {
      const child = spawn(process.execPath, [EXECUTABLE, "--unwrap", ...flags, ".n"], { env: PLAIN_ENV });
      for (const [n, text] of ['[{"n":0},', '{"n":1}\n', ',{"n":2}\n'].entries()) {
        child.stdin.write(text);
        expect(`${await once(child.stdout, "data")}`).toBe(`${n}\n`);
      }
      child.stdin.end("]");
      expect(await once(child, "exit")).toEqual([0, null]);
    },
  );

  test("takes an element of any size", () => {
    const cwd = folderWith({ log: `[{"rows":[${"1,".repeat(3e6)}1]},\n{"rows":[]}]` });
    const script = "for flag in -c --skip-invalid; do cat log | bytejq $flag --unwrap '.rows | length'; done";
    expect(shell(script, { cwd }).stdout).toBe("3000001\n0\n".repeat(2));
  });
});

describe("hints", () => {
  const hintsIn = (stderr) => stderr.match(/--(strip-prefix|unwrap|skip-invalid)/g) ?? [];

  test.each([
    ['{"n":1}\nweb-1 | {"n":2}\n', "--strip-prefix"],
    ['[INFO] {"n":1}\n', "--strip-prefix"],
    ['2024-05-01T10:00:00Z {"n":1}', "--strip-prefix"],
    ['[{"n":1},{"n":', "--unwrap"],
    ['[1,{"n":1}', "--unwrap"],
    ['[\n  {\n    "n": 1\n  },\n  {\n    "o": {', "--unwrap"],
    ["[INFO] up\n", "--skip-invalid"],
    ["use {braces}\n", "--skip-invalid"],
    ['{"rows":[{"n":1},', "--skip-invalid"],
  ])("%j gets %s, and so does the summary", async (stdin, hint) => {
    expect(hintsIn((await command(["."], { stdin })).stderr)).toEqual([hint]);
    const { stderr } = await command(["--skip-invalid", "."], { stdin });
    expect(hintsIn(stderr)).toEqual(hint === "--skip-invalid" ? [] : [hint]);
  });

  test.each([
    ["1\n[x]\noops\n", /^bytejq: skipped 2 invalid lines.*\n.*first is at b:2:2: .*found "x" \(byte 3\)\n$/],
    [
      '1\n{"a":\n\n[]\n',
      /^bytejq: skipped 1 invalid line.*\n.*first is at b:2:1, and its record fails at b:5:1: .*cut/,
    ],
  ])("the summary gives the first skipped line of %j", async (b, summary) => {
    const { stderr } = await command(["--skip-invalid", ".", "a", "b"], { files: { a: "1\n2\n", b } });
    expect(stderr).toMatch(summary);
  });
});
