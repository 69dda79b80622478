// The command on a real pseudo-terminal, which util-linux's `script` provides.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { command, EXECUTABLE, executable, folderWith, lacks, PLAIN_ENV } from "./harness.js";

const BAR = /B\/s|working/;
const CTRL_C = "\x03";

/** What a terminal shows after `text`, for the controls that the command uses. */
function screenOf(text) {
  return text.split("\r\n").map((line) => line.split("\r\x1b[K").at(-1));
}

function onTerminal(script, files) {
  const env = {
    ...PLAIN_ENV,
    NO_COLOR: "1",
    SHELL: "/bin/bash",
    "BASH_FUNC_bytejq%%": `() { "${process.execPath}" "${EXECUTABLE}" "$@"; }`,
  };
  const child = spawn("script", ["-qec", script, "/dev/null"], { env, cwd: folderWith(files) });
  onTestFinished(() => void child.kill("SIGKILL"));
  let text = "";
  child.stdout.on("data", (chunk) => (text += chunk));
  const ended = once(child, "close").then(([status]) => ({ text, status }));
  return {
    ended,
    type: (keys) => child.stdin.write(keys),
    async shown(pattern) {
      while (!pattern.test(text) && child.exitCode === null) await sleep(20);
      expect(text).toMatch(pattern);
    },
  };
}

/** Its second part comes more than a second after the command has read the first. */
const slow = (first, second) => `(echo ${first}; head -c 200000 /dev/zero | tr '\\0' ' '; sleep 1.3; echo ${second})`;

describe.skipIf(lacks("script") || process.platform !== "linux")("on a terminal", () => {
  test.each([
    ["to a file", `${slow(1, 2)} | bytejq . > out`, true, [""]],
    ["between outputs", `${slow(1, 2)} | bytejq .`, true, ["1", "2", ""]],
    ["before a message", `${slow(1, 2)} | bytejq 'debug | empty'`, true, ['["DEBUG:",1]', '["DEBUG:",2]', ""]],
    ["under --no-progress", `${slow(1, 2)} | bytejq --no-progress . > out`, false, [""]],
    ["into a pipe", `${slow(1, 2)} | bytejq . | cat`, false, ["1", "2", ""]],
    ["after half a line", `${slow(1, 2)} | bytejq -j .`, false, ["12"]],
    ["in a background job", `exec 3>&2 2>&-; set -m; ${slow(1, 2)} | bytejq . > out 2>&3 & wait`, false, undefined],
  ])("progress %s", async (_, script, isShown, screen) => {
    const { text } = await onTerminal(script).ended;
    expect(BAR.test(text)).toBe(isShown);
    if (screen !== undefined) expect(screenOf(text)).toEqual(screen);
  });

  test.each([
    ["an endless computation", "bytejq -n 'last(repeat(1))'"],
    ["a read that blocks", `bytejq empty < <(${slow(1, 2)}; sleep 60)`],
  ])("Ctrl-C ends %s, and erases the bar", async (_, script) => {
    const terminal = onTerminal(`trap : INT; ${script}; echo "status $?"`);
    await terminal.shown(BAR);
    terminal.type(CTRL_C);
    expect(screenOf((await terminal.ended).text).join("")).toBe("status 130");
  });

  test("a file's name that compiles gets a hint before the keyboard is read", async () => {
    const terminal = onTerminal("bytejq .eslintrc.json", { ".eslintrc.json": "{}" });
    await terminal.shown(/try: bytejq \. \.eslintrc\.json/);
    terminal.type("\x04");
    expect((await terminal.ended).status).toBe(0);
  });
});

test.each([
  [["app.ndjson"], "bytejq . app.ndjson"],
  [["./app.ndjson", "my log"], "bytejq . ./app.ndjson 'my log'"],
  [["app.ndjson", ".a | .b"], "bytejq '.a | .b' app.ndjson"],
  [["q.jq", "app.ndjson"], "bytejq -f q.jq app.ndjson"],
  [["missing.ndjson"], undefined],
])("a file in place of the query: %j gets the hint %s", (args, hint) => {
  const { stderr, status } = executable(args, { cwd: folderWith({ "app.ndjson": "{}", "my log": "", "q.jq": "." }) });
  expect([/try: (.*)/.exec(stderr)?.[1], status]).toEqual([hint, 3]);
});

test.each([
  ["schema(inputs)", true],
  ["typeof", true],
  ["typeUnion(1; 2)", true],
  ["members", false],
  ['include "bytejq/schema"; schema(1; 2)', false],
])("%s is told of its include: %s", async (query, isTold) => {
  const { stderr, status } = await command(["-n", query]);
  expect([stderr.includes(`'include "bytejq/schema";'`), status]).toEqual([isTold, 3]);
});

test.each([
  [["--indent=1", "[1]"], "[\n 1\n]\n", ""],
  [["--arg=a", "b=c", "$a"], '"b=c"\n', ""],
  [["--arg", "a", "--tab=1", "$a"], '"--tab=1"\n', ""],
  [["--to=csv", "{a: 1}"], "a\n1\n", ""],
  [["--to=a=b", "1"], "", 'not "a=b"'],
  [["--indent=", "1"], "", "--indent takes a number"],
  [["--tab=1", "1"], "", "--tab takes no value"],
  [["--nothing=1", "1"], "", "Unknown option --nothing\n"],
])("an option with an equals sign: %j", async (args, stdout, complaint) => {
  const status = complaint === "" ? 0 : 2;
  expect(await command(["-n", ...args])).toEqual({ stdout, stderr: expect.stringContaining(complaint), status });
});

test("the examples of --help run", async () => {
  const examples = [...(await command(["--help"])).stdout.matchAll(/^ {2}bytejq (.*?) {2}/gm)];
  expect(examples.length).toBeGreaterThan(3);
  for (const [, line] of examples) {
    const args = line.match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", ""));
    const files = { [args.at(-1)]: '{"level":"error","id":"7","msg":"m","ms":1,"Records":[{"eventName":"e"}]}\n' };
    expect(await command(args, { files })).toEqual({ stdout: expect.stringMatching(/./), stderr: "", status: 0 });
  }
});
