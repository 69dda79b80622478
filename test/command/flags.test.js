import { readFileSync } from "node:fs";
import { loadJq } from "jq-wasm";
import { describe, expect, test } from "vitest";
import { describeProgress } from "../../src/command/messages/progress.ts";
import { command } from "./harness.js";

const NESTED = '{"b":[1,{"c":null},[]],"a":{},"s":"é\\n"}';

describe("output and exit status are jq's", () => {
  test.each([
    ...["-c", "-S", "-a", "--tab", "-c --tab", "--tab -c", "-cSa"].map((f) => [NESTED, ".", f]),
    ...["-1", "0", "7", "8", "x", "3 -c", "1 --tab"].map((width) => [NESTED, ".", `--indent ${width}`]),
    [NESTED, ".s, .b", "-j"],
    [NESTED, ".s", "--raw-output --ascii-output"],
    ['"a" "b\\u0000" "c"', ". , 1", "--raw-output0"],
    ['"a\\u0000" "b" "c"', "., input", "--raw-output0"],
    ['"a\\u0000"', "repeat(.)", "--raw-output0"],
    ["1 2", "[., input]", "-c"],
    ["1 2", "[inputs]", "-nc"],
    ["1 2", "[inputs]", "-nsc"],
    ["1", "input, input", "-n"],
    ["1 }", ".", "-c"],
    ["1 }", "input, input", "-n"],
    ["1 }", "try (input, input) catch 0", "-n"],
    ["a\nb", "[inputs]", "-Rnc"],
    ["1\n2\n\n3\n", "input_line_number", "-c"],
    ["1", "-1", "-c"],
    ["1", "-.", "-c"],
    ["1", "$a, $ARGS", "-c --arg a 1 --arg a 2 --argjson b [1.0]"],
    ["1", "$ENV | type", "--arg ENV 1"],
    ["1", "$a", "--argjson a {"],
    ["1", "$a", "--slurpfile a none"],
    ["1", "get_search_list", "-c"],
    ["1", "get_search_list", "-c -Lx --library-path y -nL z"],
    ["1", ".", "-cx"],
    ["1", ".", "--indent3"],
    ["1", "nope", "-c"],
    ["1 2", "if . == 1 then error else . end", "-c"],
    ["1 2", "if . == 2 then error else . end", "-c"],
    ["1 2", "if . == 2 then halt else error end", "-c"],
    ["1 2", "select(. == 1)", "-e"],
    ["false 2", "select(. == false)", "-e"],
    ["1 2", "if . == 1 then ., error else empty end", "-e"],
    ["", "1", "-e"],
    ["1", "null", "-ne"],
    ["1", "false, halt", "-e"],
    ["1", "halt_error(-3)", "-c"],
    ["1", "halt_error(-3)", "-e"],
    ["1", "halt_error", "-b --unbuffered"],
  ])("%j | jq %j %s", async (stdin, query, flags) => {
    const expected = (await loadJq()).raw(stdin, query, flags.split(" "));
    process.exitCode = 0;
    const { stdout, status } = await command([...flags.split(" "), query], { stdin });
    expect([stdout.trim(), status]).toEqual([expected.stdout.trim(), expected.exitCode]);
  });
});

test.each([
  [["-nc", "$ARGS.positional", "--args", "a", "--jsonargs", "1", "--", "-1"], '["a",1,-1]\n'],
  [["-nc", "--args", "$ARGS.positional", "a", "--", "-n"], '["a","-n"]\n'],
  [["-r", "input_filename", "a", "-"], "a\n<stdin>\n"],
  [["-n", "input_filename"], "null\n"],
  [["-n", "1", "missing"], "1\n"],
  [["-fn", "query.jq"], "3\n"],
  [["-n", "own"], '"from ~/.jq"\n'],
  [["-nf", "lib/near.jq"], '"near"\n'],
  [["-nc", "$ENV"], '{"HOME":"/home"}\n'],
])("%j prints %j", async (args, stdout) => {
  const files = {
    a: "1",
    "query.jq": "\ufeff1 + 2\r\n",
    "/home/.jq": 'def own: "from ~/.jq";',
    "lib/near.jq": 'include "m" {search: "./"}; m',
    "lib/m.jq": 'def m: "near";',
  };
  const env = { HOME: "/home", UNSET: undefined };
  expect(await command(args, { stdin: "2", files, env })).toEqual({ stdout, stderr: "", status: 0 });
});

test.each([
  [[".a"], "1\n", 5, 'bytejq: error (at <stdin>:1): Cannot index number with string ("a")\n'],
  [["error({a: 1})"], "1", 5, 'bytejq: error (at <stdin>:0) (not a string): {"a":1}\n'],
  [["-n", 'error("x")'], "", 5, "bytejq: error (at <unknown>): x\n"],
  [["halt_error(1)"], '"bye"', 1, "bye"],
  [["halt_error"], '{"a":1}', 5, '{"a":1}\n'],
  [["-Sa", "debug | stderr | empty"], '{"b":"é","a":2}', 0, '["DEBUG:",{"a":2,"b":"\\u00e9"}]\n{"b":"é","a":2}'],
  [
    ["empty"],
    "1\nlistening\n",
    5,
    'bytejq: <stdin>:2:1: expected a JSON value, found "listening" (byte 2); --skip-invalid skips such lines\n',
  ],
  [["-n", "[inputs]"], "1\n[,", 5, expect.stringContaining("<stdin>:2:2: ")],
  [["empty", "none"], "", 2, "bytejq: error: Could not open none: No such file or directory\n"],
  [
    ["--skip-invalid", "empty"],
    "x\n1\n",
    0,
    'bytejq: skipped 1 invalid line; --rejects FILE keeps them\nbytejq: the first is at <stdin>:1:1: expected a JSON value, found "x" (byte 0)\n',
  ],
  [["--from", "msgpack", "empty"], new Uint8Array([0x92, 1]), 5, expect.stringContaining("MessagePack")],
  [["--to", "csv", "empty, ."], "1 [2]", 5, expect.stringContaining("cannot be a CSV row")],
  [
    ["--gunzip-limit", "1", "@base64d | gunzip"],
    '"H4sIAAAAAAACA6tWylOyMqzlAgCTEb6FCAAAAA=="',
    5,
    expect.stringContaining("--gunzip-limit"),
  ],
])("%j on %j exits with %d and says why", async (args, stdin, status, stderr) => {
  expect(await command(args, { stdin })).toEqual({ stdout: "", stderr, status });
});

test.each([
  [["--arg", "a"], "--arg takes two parameters"],
  [["--threads", "0"], "--threads takes a number"],
  [["--to", "xml"], "json, msgpack, csv, tsv"],
  [["--shard", "0/2"], "K from 1 to N"],
  [["--shard", "3/2"], "K from 1 to N"],
  [["--rejects", "r", "."], "needs --skip-invalid"],
  [["--skip-invalid", "--rejects", "a", ".", "a"], "would overwrite"],
  [["--in-place", "."], "needs files"],
  [["--encoding", "klingon", "."], "unknown encoding"],
  [["-f", "none.jq"], "Could not open none.jq"],
])("%j is refused", async (args, text) => {
  expect(await command(args, { files: { a: "1" } })).toEqual({
    stdout: "",
    stderr: expect.stringContaining(text),
    status: 2,
  });
});

test.each([
  [[], {}, "\x1b[0;90mnull\x1b[0m\n", ""],
  [["-M"], {}, "null\n", ""],
  [["-M", "-C"], {}, "null\n", ""],
  [[], { NO_COLOR: "1" }, "null\n", ""],
  [[], { NO_COLOR: "" }, "\x1b[0;90mnull\x1b[0m\n", ""],
  [["-C"], { NO_COLOR: "1", JQ_COLORS: "4;31:" }, "\x1b[4;31mnull\x1b[0m\n", ""],
  [[], { JQ_COLORS: "red" }, "\x1b[0;90mnull\x1b[0m\n", "Failed to set $JQ_COLORS\n"],
])("colour on a terminal with %j and %j", async (flags, env, stdout, stderr) => {
  expect(await command([...flags, "-n", "."], { env, terminal: true })).toEqual({ stdout, stderr, status: 0 });
});

test.each([
  [[".id"], /^streams: yes: one record at a time.*\n.*\nmemory: flat\n/],
  [[".meta as $m | .Records[] | [$m, .id]"], /^holds: of a huge record: \.Records\[\], one at a time; \.meta$/m],
  [["-s", "map(.n) | add"], /^holds: of the array: \.\[\], one at a time\nmemory: flat$/m],
  [["-s", ".[-2:]"], /^holds: of the array: \.\[-2:\]\nmemory: flat$/m],
  [["-s", "sort_by(.n)"], /left in the file.*\nmemory: grows .*\n.*\ncheaper: pick the fields/],
  [["-n", "reduce inputs as $r ({}; .[$r.k] += 1)"], /^memory: grows with the state of its reduce/m],
  [["-Rs", "length"], /^streams: no: .*\nmemory: grows with the input$/m],
  [["--stream", "."], /^cheaper: leave out --stream/m],
])("--explain %j", async (args, text) => {
  expect((await command(["--explain", ...args])).stdout).toMatch(text);
});

test("--version names jq's version and the package's", async () => {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"));
  expect((await command(["-V"])).stdout).toBe(`jq-1.8.2 (bytejq ${version})\n`);
});

test("--help and the manual name every option of jq's, and the same ones of ours", async () => {
  const optionsIn = (text) => new Set(text.match(/(?<![\w-])--[a-z][a-z0-9-]+/g));
  const ours = optionsIn((await command(["--help"])).stdout);
  const manual = optionsIn(readFileSync("docs/command.md", "utf8"));
  expect([...optionsIn((await loadJq()).raw("1", ".", ["-h"]).stdout)].filter((name) => !ours.has(name))).toEqual([]);
  expect([...ours].filter((name) => !manual.has(name))).toEqual([]);
});

test.each([
  [250e6, 1e9, 2, "[######------------------] 250.0 MB of 1.0 GB  125.0 MB/s  0:06 left"],
  [1500, undefined, 3, "1.5 kB  500 B/s"],
])("progress of %d in %s bytes after %d s", (done, total, seconds, text) => {
  expect(describeProgress(done, total, seconds)).toBe(text);
});
