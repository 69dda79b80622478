// Seeded inputs: the same size gives the same bytes on every machine.
import { closeSync, mkdtempSync, openSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { MB } from "./report.js";

const WORDS = "cache order retry shard token queue upstream invoice café timeout session 東京 replica commit".split(
  " ",
);
const LEVELS = [...Array(14).fill("info"), "debug", "debug", "debug", "warn", "warn", "error"];
const SERVICES = ["gateway", "billing", "search", "accounts", "mailer", "inventory"];
const FIRST_MOMENT = Date.UTC(2025, 0, 1);

function seededDice() {
  let state = 0x9e3779b9;
  function below(limit) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  }
  const pick = (choices) => choices[below(choices.length)];
  const many = (count, make) => Array.from({ length: count }, make);
  const hex = (words) => many(words, () => (2 ** 32 + below(2 ** 32)).toString(16).slice(1)).join("");
  return { below, pick, many, hex, words: (count) => many(count, () => pick(WORDS)).join(" ") };
}

/** About 400 bytes. */
function log({ below, pick, hex, words }, at) {
  return {
    time: new Date(FIRST_MOMENT + at * 37).toISOString(),
    level: pick(LEVELS),
    service: pick(SERVICES),
    trace: hex(4),
    message: below(8) === 0 ? `${words(4)}: "${words(1)}"\n\tat ${words(1)}` : words(4 + below(6)),
    request: {
      method: pick(["GET", "GET", "POST", "PUT"]),
      path: `/v2/${pick(SERVICES)}/${below(1e6)}`,
      ip: `192.0.2.${below(256)}`,
      agent: `client/${below(9)}.${below(30)} (linux; x64)`,
    },
    user: { id: below(1e6), plan: pick(["free", "team", null]), roles: ["reader", pick(SERVICES)] },
    status: pick([200, 200, 200, 201, 404, 503]),
    ms: below(1e5) / 100,
    cached: below(3) === 0,
  };
}

/** About 4 KB. */
function event({ below, pick, many, hex, words }, at) {
  function account() {
    const id = below(1e7);
    return { id, login: `user${id}`, url: `https://example.com/users/${id}`, admin: below(50) === 0 };
  }
  const change = () => ({
    sha: hex(5),
    author: account(),
    message: `${words(6)}\n\n${words(10 + below(20))}`,
    files: many(1 + below(3), () => ({ path: `src/${pick(SERVICES)}/${hex(1)}.ts`, lines: [below(400), below(90)] })),
  });
  return {
    id: at,
    type: pick(["push", "review", "release"]),
    payload: { title: words(8), changes: many(4 + below(7), change), reviewers: many(3, account) },
    actor: account(),
    created: new Date(FIRST_MOMENT + at * 1000).toISOString(),
  };
}

/** A log record in base64, as a message queue delivers it. */
function envelope(dice, at) {
  const data = Buffer.from(JSON.stringify(log(dice, at))).toString("base64");
  return { id: dice.hex(4), topic: "logs", attempt: 1 + dice.below(3), data };
}

const KINDS = {
  logs: { make: log },
  messy: { make: log, junkEvery: 1000 },
  events: { make: event },
  envelopes: { make: envelope },
  document: { make: log, open: '{"version":1,"rows":[', between: ",", close: "]}\n" },
};

/** The input's text, in pieces. */
export function* generate(kind, megabytes) {
  const { make, junkEvery = Infinity, open = "", between = "\n", close = "\n" } = KINDS[kind];
  const dice = seededDice();
  let at = 0;
  const next = () => (++at % junkEvery === 0 ? `WARN ${dice.words(5)}` : JSON.stringify(make(dice, at - 1)));
  for (let bytes = 0; bytes < megabytes * MB; ) {
    const piece = (at === 0 ? open : between) + dice.many(32, next).join(between);
    bytes += Buffer.byteLength(piece);
    yield piece;
  }
  yield close;
}

export function writeInput(path, kind, megabytes) {
  const file = openSync(path, "w");
  for (const piece of generate(kind, megabytes)) writeFileSync(file, piece);
  closeSync(file);
}

const INTERRUPTED = 130;

/** It is removed at exit. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "bytejq-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  process.on("SIGINT", () => process.exit(INTERRUPTED));
  return folder;
}
