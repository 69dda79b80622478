import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { parseAddresses } from "../../src/node/nats/addresses.ts";
import { parseCommandLine } from "../../src/node/nats/command-line.ts";
import { deadLetters, sanitise } from "../../src/node/nats/dead-letter.ts";
import { Delivery } from "../../src/node/nats/delivery.ts";
import { sizeOf } from "../../src/node/nats/letter.ts";
import { mapSubject, overlaps } from "../../src/node/nats/subjects.ts";
import { Transform } from "../../src/node/nats/transform.ts";
import { lacks } from "../command/harness.js";
import { zstd } from "../formats/compression/sources.js";
import { ROUTE } from "./executable.js";

function apply(query, input, options) {
  const result = new Transform({ query, ...options }, new Map()).apply(Buffer.from(input), 2 ** 20);
  return Array.isArray(result) ? result.map((body) => Buffer.from(body).toString()) : result.message;
}

test.each([
  [".[]", ' [1, {"a": [ ]}]\n', ["1", '{"a":[]}']],
  [".", "100000000000000000001", ["100000000000000000001"]],
  ["env, $ENV", "0", ["{}", "{}"]],
  ["[inputs]", "0", ["[]"]],
  ["1, halt, 2", "0", ["1"]],
  ['test("^a")', '"ab"', ["true"]],
])("%s on %s gives its outputs", (query, input, outputs) => {
  expect(apply(query, input)).toEqual(outputs);
});

test.each([
  [".", "", "invalid JSON: expected a value"],
  [".", "1 2", "invalid JSON: more input"],
  [".a", '{"a":1} x', "invalid JSON"],
  [".a", '{"a":1,"b":[}', "invalid JSON"],
  [".", "[".repeat(20_000), "invalid JSON"],
  ['1, error("no")', "0", "query error: no"],
  ["error", '{"a":1}', 'query error: {"a":1}'],
  ["1, halt_error", '"why"', "query error: why"],
  ["input", "0", "No more inputs"],
  ["def f: f; f", "0", "limit of 10000000 steps"],
  ["try last(repeat(1)) catch 0", "0", "limit of 10000000 steps"],
  ["repeat(1)", "0", "100000 outputs"],
  ['"x" * 1e6 | repeat(.)', "0", "67108864 bytes"],
  ['"x" * 1e8', "0", "limit: a string"],
  ["reduce range(60) as $_ (0; [., .])", "0", "output too large"],
])("%s is rejected whole (%#)", (query, input, reason) => {
  expect(apply(query, input)).toEqual(expect.stringContaining(reason));
});

test.skipIf(lacks("zstd"))("a body may be compressed, in layers too", () => {
  for (const pack of [gzipSync, zstd, (body) => gzipSync(zstd(body))]) {
    expect(apply(".a", pack('{"a":1}'))).toEqual(["1"]);
    expect(apply(".[1]", pack(Buffer.from([0x92, 1, 2])), { from: "msgpack" })).toEqual(["2"]);
  }
});

test("a body may unpack to its limit, and no further", () => {
  const body = gzipSync(`"${"x".repeat(998)}"`);
  expect(apply("length", body, { unpackLimit: 1000 })).toEqual(["998"]);
  expect(apply("length", body, { unpackLimit: 999 })).toMatch(/^limit: .* 999 bytes/);
  const bomb = Buffer.concat(Array(100_000).fill(gzipSync(" ".repeat(2 ** 20))));
  expect(apply(".", gzipSync(bomb))).toMatch(/^limit: .* 67108864 bytes/);
});

test.each([
  [gzipSync("[1, 2]").subarray(0, 20), /^invalid compression: the gzip data is cut/],
  [gzipSync("PK\x03\x04"), /^invalid compression: this is zip data inside gzip/],
  [gzipSync("[1,"), /^invalid JSON/],
  [Buffer.from("PK\x03\x04"), /^invalid JSON/],
  [Buffer.from("\ufeff[1]", "utf16le"), /^invalid JSON/],
  [Buffer.from("\ufeff[x]"), /^invalid JSON: .*\(byte 4\)/],
])("only gzip and zstd bodies are rejected for their compression (%#)", (body, reason) => {
  expect(apply(".", body)).toMatch(reason);
});

test("each input gets the whole step budget, and a failure leaves nothing behind", () => {
  const transform = new Transform({ query: "[range(.)]", maxSteps: 5000 }, new Map());
  const run = (input) => transform.apply(Buffer.from(input), 100);
  for (let round = 0; round < 3; round++) {
    expect(run("1e6").message).toContain("5000 steps");
    expect(run("1000").message).toContain("output too large");
    expect(Buffer.from(run("2")[0]).toString()).toBe("[0,1]");
  }
});

test.each([
  ["a\r\nb\tc", "a b c"],
  ["é\0\x1b", "\\u00e9\\u0000\\u001b"],
  ["x".repeat(9999), "x".repeat(512)],
])("a reason is one short line of ASCII (%#)", (reason, header) => {
  expect(sanitise(reason)).toBe(header);
});

test("dead letters of every length fit the limit, and keep every byte", () => {
  const failure = { name: "n".repeat(50), reason: "r".repeat(600), stream: "s", sequence: 1, subject: "é" };
  for (let length = 0; length < 1200; length++) {
    const body = Buffer.from(Array.from({ length }, (_, n) => n));
    const letters = deadLetters({ ...failure, body, headers: [["A", "é"]] }, 256);
    expect(Math.max(...letters.map(sizeOf))).toBeLessThanOrEqual(256);
    expect(Buffer.concat(letters.map((letter) => letter.body)).equals(body)).toBe(true);
    expect(letters.length > 1).toBe(length > 256);
  }
});

test.each([
  ["a.b", "a.*", true],
  ["a.b.c", "a.*", false],
  ["a.b.c", "a.>", true],
  ["a", "a.>", false],
  ["a.b", "a.b.c", false],
  ["a.bc", "a.b*", false],
  ["a", "", true],
])("%s under %s: %s", (subject, pattern, matches) => {
  expect(overlaps(subject, pattern)).toBe(matches);
});

test.each([
  ["a.b.c", "", "x.>", "x.a.b.c"],
  ["a.b.c", "a.>", "x.>", "x.b.c"],
  ["a.b.c", "a.*.*", "x.$2.{{wildcard(1)}}", "x.c.b"],
  ["a.b", "a.*", "x.{{partition(3,1)}}", "x.*"],
])("%s, mapped from %s to %s, is %s", (subject, source, destination, mapped) => {
  expect(mapSubject(subject, source, destination)).toBe(mapped);
});

test.each([
  ["a:1, nats://b", [{ endpoint: "a:1" }, { endpoint: "b:4222" }]],
  ["tls://[::1]:5", [{ host: "::1", endpoint: "[::1]:5", isTls: true }]],
  ["nats://u:12%2C:@x@a:1", [{ endpoint: "a:1", login: ["u", "12,:@x"] }]],
  ["token@a:1", [{ login: ["token"] }]],
])("the address %s is understood", (text, addresses) => {
  expect(parseAddresses(text)).toMatchObject(addresses);
});

test.each(["", "a:1,", ":1", "a:99999", "ws://a:1", "nats://u:SECRET", "nats://u:12,SECRET@a:1"])(
  "the address %s is refused, unquoted",
  (text) => {
    expect(() => parseAddresses(text)).toThrow(/^(?!.*SECRET).*server/);
  },
);

test.each([
  ["512", 512],
  ["2k", 2048],
  ["3M", 3 * 2 ** 20],
  ["1G", 2 ** 30],
])("--unpack-limit %s is %d bytes", (size, bytes) => {
  const { options } = parseCommandLine(["--server", "a", ...ROUTE, "--unpack-limit", size, "."], {});
  expect(options.unpackLimit).toBe(bytes);
});

test.each(["$JS.ACK.s.c.2.7.9.1700000000000000001.0", "$JS.ACK.domain.account.s.c.2.7.9.1700000000000000001.0.token"])(
  "a delivery is read from %s",
  (reply) => {
    expect(new Delivery({}, reply)).toMatchObject({ sequence: 7, storedAt: 1700000000000000001n, isRepeat: true });
  },
);
