// Runs every ```console block of README.md and docs/*.md in bash, with the built command. A command starts with "$ ",
// and goes on over the indented lines after it. The other lines are what it must print. docs.test.js runs the ```js blocks.
import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { folderWith, shell } from "./command/harness.js";

const LINES = ['{"level":"info","msg":"request served"}', '{"level":"error","msg":"database pool is full"}'];
const NOISY = ["listening on :80", ...LINES];
const TIME = "2026-03-04T09:00:02Z";

const json = JSON.stringify;
const lines = (texts, wrap) => texts.map((text) => `${wrap(text)}\n`).join("");
const batch = (messageType, messages) =>
  gzipSync(json({ messageType, logGroup: "/app/api", logEvents: messages.map((message) => ({ message })) }));
const pod = (name, status) => ({ metadata: { name }, status });
const userIdentity = { arn: "arn:aws:iam::111122223333:user/deploy" };
const event = (eventName, more) => gzipSync(json({ Records: [{ eventTime: TIME, eventName, userIdentity, ...more }] }));

const FILES = {
  "app.ndjson": readFileSync("examples/app.ndjson"),
  "container-json.log": lines(NOISY, (text) => json({ log: `${text}\n`, stream: "stdout", time: TIME })),
  "trail/1.json.gz": event("ListBuckets"),
  "trail/2.json.gz": event("DeleteBucket", { errorCode: "AccessDenied" }),
  "firehose-object": gzipSync(
    Buffer.concat([batch("CONTROL_MESSAGE", ["{}"]), ...NOISY.map((text) => batch("DATA_MESSAGE", [text]))]),
  ),
  "signup.json": json({ event: "signup", user: { id: 7, Password: "x" }, note: "write to a.b@example.com" }),
  "docker.compose": lines(NOISY, (text) => `api-1  | ${text}`),
  "kubectl.logs": lines(LINES, (text) => `[pod/api-1/api] ${TIME} ${text}`),
  "kubectl.get": json({
    items: [pod("api-1", { containerStatuses: [{ restartCount: 1 }, { restartCount: 2 }] }), pod("api-2", {})],
  }),
};

/** Other programs print a file that is named for their first argument. */
const STAND_INS = 'docker() { cat "docker.$1"; }; kubectl() { cat "kubectl.$1"; }';

function commandsOf(page) {
  const blocks = [...readFileSync(page, "utf8").matchAll(/^```console\n([\s\S]*?)^```/gm)];
  return blocks
    .flatMap(([, block]) => block.split(/^\$ /m).slice(1))
    .map((text) => /^(.*\n(?: {4}.*\n)*)([\s\S]*)$/.exec(text).slice(1));
}

const pages = ["README.md", ...readdirSync("docs").map((name) => `docs/${name}`)].filter((path) =>
  path.endsWith(".md"),
);

test("the recipes are found", () => {
  expect(commandsOf("docs/recipes.md").length).toBeGreaterThan(10);
});

test.each(pages.flatMap(commandsOf))("%s", (command, stdout) => {
  expect(shell(`${STAND_INS}\n${command}`, { cwd: folderWith(FILES) })).toEqual({ stdout, stderr: "", status: 0 });
});
