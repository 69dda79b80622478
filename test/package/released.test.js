// What release 0.1.0 offered. Programs and scripts rely on it, so these lists never shrink. Its types are in
// released.ts, which forms.test.js checks.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { manifest } from "../../scripts/manifest.mjs";
import { parseCommandLine } from "../../src/node/nats/command-line.ts";
import { executable, folderWith } from "../command/harness.js";

const require = createRequire(import.meta.url);

test.each([
  [
    ".",
    `HaltError JsonError LazyArray LazyObject LimitError MsgpackError NamedFunctionError QueryError
    QuerySyntaxError compare compile compileFunctions parse preview print stringify typeOf`,
  ],
  ["./tokenizer", "JsonError Kind iterate tokenize validate"],
  [
    "./iterator",
    `Cursor JsonError Kind decodeBigInt decodeBoolean decodeNumber decodeString decodeStringInto enter key
    keyEquals leave length more raw seek skip skipSpaces type`,
  ],
  [
    "./selectors",
    `JsonError SelectorError base64 chain each from fromJson index jsonPath key multiSelector patch range
    selector slice to transform`,
  ],
  ["./command", "runCommand"],
  ["./node", "fileModules"],
  ["./nats", "WorkerError runWorker"],
])("the entry point %s has its exports, in both forms", async (subpath, names) => {
  const imported = await import(pathToFileURL(resolve(manifest.exports[subpath].default)).href);
  for (const form of [imported, require(`bytejq${subpath.slice(1)}`)]) {
    expect(names.split(/\s+/).filter((name) => form[name] === undefined)).toEqual([]);
  }
});

test("package.json is exported, and names the executables", () => {
  expect(require("bytejq/package.json").bin).toMatchObject({
    bytejq: "dist/bin/bytejq.cjs",
    "bytejq-nats": "dist/bin/bytejq-nats.cjs",
  });
});

test("the kinds of token keep their numbers", () => {
  const names = "None Null Boolean Number String Array Object Key ArrayEnd ObjectEnd".split(" ");
  expect(names.map((name) => require("bytejq/tokenizer").Kind[name])).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
});

const FILES = { "q.jq": ". + 1", "lib/m.jq": "def f: 7;", two: "1\n2\n" };
const matching = (pattern) => expect.stringMatching(pattern);

/** Arguments, with `/` between a flag's spellings; standard input; standard output; and the status, if not 0. */
const FLAGS = [
  ["-n/--null-input .", "1", "null\n"],
  ["-R/--raw-input .", "a\n", '"a"\n'],
  ["-s/--slurp add", "1 2", "3\n"],
  ["-c/--compact-output .", "[1, 2]", "[1,2]\n"],
  ["-r/--raw-output .", '"a"', "a\n"],
  ["--raw-output0 .", '"a"', "a\0"],
  ["-j/--join-output .", '"a" "b"', "ab"],
  ["-a/--ascii-output .", '"é"', '"\\u00e9"\n'],
  ["-S/--sort-keys -c .", '{"b":1,"a":2}', '{"a":2,"b":1}\n'],
  ["-C/--color-output .", "1", "\x1b[0;39m1\x1b[0m\n"],
  ["-M/--monochrome-output .", "1", "1\n"],
  ["-f/--from-file q.jq", "1", "2\n"],
  ['-L/--library-path lib include"m";f', "1", "7\n"],
  ['-Llib include"m";f', "1", "7\n"],
  ["-e/--exit-status .", "false", "false\n", 1],
  ["-b/--binary .", "1", "1\n"],
  ["-V/--version", "", matching(/^jq-1\.8\.2 /)],
  ["-h/--help", "", matching(/Usage/)],
  ["--build-configuration", "", matching(/^bytejq/)],
  ["--tab .", "[1]", "[\n\t1\n]\n"],
  ["--indent 1 .", "[1]", "[\n 1\n]\n"],
  ["--unbuffered .", "1", "1\n"],
  ["--stream -c .", "[7]", "[[0],7]\n[[0]]\n"],
  ["--stream-errors .[0]|type", "[", '"string"\n'],
  ["--seq .", "\x1e1\n", "\x1e1\n"],
  ["-nc --arg a 1 --argjson b 1 --slurpfile c two --rawfile d two [$a,$b,$c,$d]", "", '["1",1,[1,2],"1\\n2\\n"]\n'],
  ["-nc $ARGS.positional --args 1 --jsonargs 1", "", '["1",1]\n'],
  ["-- -length", "[7]", "-1\n"],
  ["--trusted .a", '{"a":1}', "1\n"],
  ["--explain .a", "", matching(/stream/i)],
  ["--skip-invalid .", "1\nx\n2\n", "1\n2\n"],
  ["--strip-prefix .a", 'web | {"a":1}\n', "1\n"],
  ["--fail-fast .+1", '1 "a" 2', "2\n", 5],
  ["--no-progress .", "1", "1\n"],
  ["--from json --to json .", "1", "1\n"],
  ["--from msgpack .", "\x07", "7\n"],
  ["--to msgpack .", "7", "\x07"],
  ["--to csv .", "[1,2]", "1,2\n"],
  ["--to tsv .", "[1,2]", "1\t2\n"],
  ["--encoding windows-1252 .", Buffer.from('"é"', "latin1"), '"é"\n'],
  ["--threads 2 . two", "", "1\n2\n"],
  ["--shard 1/1 . two", "", "1\n2\n"],
  ["--gunzip-limit 1K -R @base64d|gunzip|length", gzipSync("a".repeat(1024)).toString("base64"), "1024\n"],
  ["--gunzip-limit 1K -R @base64d|gunzip|length", gzipSync("a".repeat(1025)).toString("base64"), "", 5],
];

test.each(FLAGS)("bytejq %s", (line, input, stdout, status = 0) => {
  const [spellings, ...rest] = line.split(" ");
  for (const flag of spellings.split("/")) {
    expect(executable([flag, ...rest], { input, cwd: folderWith(FILES) })).toMatchObject({ stdout, status });
  }
});

test.each([
  ["--in-place .+1 two", "two", "2\n3\n"],
  ["--skip-invalid --rejects bad .", "bad", "x\n"],
])("bytejq %s", (line, file, content) => {
  const cwd = folderWith(FILES);
  expect(executable(line.split(" "), { input: "1\nx\n", cwd }).status).toBe(0);
  expect(readFileSync(join(cwd, file), "utf8")).toBe(content);
});

test("bytejq-nats has its flags and variables", () => {
  const parse = (line, environment = {}) => parseCommandLine(line.split(/\s+/), environment);
  const route = "--stream S --consumer C --publish out --dead-letter=dead";
  const access = {
    server: "localhost:1",
    credentialsFile: "creds",
    token: "t",
    user: "u",
    password: "p",
    tls: { caFile: "ca", certFile: "cert", keyFile: "key" },
  };
  const { options, variables } = parse(`${route} --server localhost:1 --from msgpack --to msgpack --max-steps 5
    --max-in-flight 6 --arg a 1 --argjson b true --creds creds --token t --user u --password p --tls-ca ca
    --tls-cert cert --tls-key key -- -length`);
  expect(options).toMatchObject({ ...access, stream: "S", consumer: "C", publish: "out", deadLetter: "dead" });
  expect(options).toMatchObject({ from: "msgpack", to: "msgpack", maxSteps: 5, maxInFlight: 6, query: "-length" });
  expect(Object.fromEntries(variables)).toEqual({ a: "1", b: true });

  const environment = {
    NATS_URL: "localhost:1",
    NATS_CREDS: "creds",
    NATS_TOKEN: "t",
    NATS_USER: "u",
    NATS_PASSWORD: "p",
    NATS_CA: "ca",
    NATS_CERT: "cert",
    NATS_KEY: "key",
  };
  expect(parse(`${route} .`, environment).options).toMatchObject(access);
  expect(parse(`${route} --server localhost:1 --tls .`).options.tls).toBeTruthy();
  const file = join(folderWith(FILES), "q.jq");
  for (const flag of ["-f", "--from-file"]) {
    expect(parseCommandLine([...route.split(" "), flag, file], environment).options.query).toBe(". + 1");
  }
  expect([parse("-h"), parse("--help")]).toEqual(["help", "help"]);
});
