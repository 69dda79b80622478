// A key is found by the kernel's walk, by the walk in TypeScript, or by a remembered layout. All must find what jq does.
import { loadJq } from "jq-wasm";
import { expect, onTestFinished, test, vi } from "vitest";
import { Layout } from "../../src/jq-subset/value/bytes/keys/layouts.ts";
import { command } from "../command/harness.js";
import { run } from "../support/run.js";
import { seededRandom } from "./program-generator.js";

const jq = await loadJq();

/** Around the lengths of a word and of a vector, each the start of the next. */
const NESTED_NAMES = [0, 1, 3, 4, 14, 15, 16, 17, 40].map((length) => "k".repeat(length));
const NAMES = [...NESTED_NAMES, `${"k".repeat(16)}x`, "é", "a b", ...Array.from({ length: 14 }, (_, at) => `c${at}`)];
const ASKED = [...NAMES, "missing", 'q"', "kk"];
const QUERY = `[${ASKED.map((name) => `.${JSON.stringify(name)}`)}, .c1.k?, .[.c2 | tostring]]`;

/** Mostly one layout, and now and then one of the changes that a layout must notice. */
function records(seed, changeRate) {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(random() * count);
  const value = () => [below(99), '"k"', `{"k":${below(9)},"c3":0}`, "[[],{}]", '"\\"k\\":1"'][below(5)];
  const changes = [
    (keys, at) => keys.splice(at, 1),
    (keys, at) => keys.splice(at, 0, keys[below(keys.length)]),
    (keys, at) => keys.splice(at, 1, keys[below(keys.length)]),
    (keys, at) => keys.splice(at, 1, ['"\\u006b"', '"q\\""', '"missing"', '"kk"'][below(4)]),
    (keys, at) => keys.splice(at, 1, `${keys[at]} `),
    (keys) => keys.unshift('"missing"'),
    (keys) => keys.reverse(),
  ];
  return Array.from({ length: 400 }, () => {
    const keys = NAMES.map((name) => JSON.stringify(name));
    if (random() < changeRate) changes[below(changes.length)](keys, below(keys.length));
    return `{${keys.map((key) => `${key}:${value()}`)}}`;
  }).join("\n");
}

test.each([0.1, 0.9])("keys are found where a share of %d of the records change their layout", async (changeRate) => {
  const stdin = records(16, changeRate);
  const expected = jq.raw(stdin, QUERY, ["-c"]).stdout.trimEnd();
  expect((await command(["-c", QUERY], { stdin })).stdout.trimEnd()).toBe(expected);
  expect(run(QUERY, stdin).join("\n")).toBe(expected);
});

test("a layout is checked once for each record if many keys are taken, and soon given up if one is", async () => {
  const stdin = records(16, 0);
  const fits = vi.spyOn(Layout.prototype, "fits");
  onTestFinished(() => fits.mockRestore());
  await command([`[${NAMES.map((name) => `.${JSON.stringify(name)}`)}] | empty`], { stdin });
  expect(fits.mock.calls.length).toBeGreaterThan(350);
  expect(fits.mock.calls.length).toBeLessThan(450);
  fits.mockClear();
  await command([".c0 | empty"], { stdin });
  expect(fits.mock.calls.length).toBeLessThan(100);
});

test("short strings that differ only at their ends, or in length, are told apart", async () => {
  const texts = Array.from({ length: 3000 }, (_, n) => `${"aaaaaaaaaaaaa".slice(n % 14)}${(n % 211).toString(36)}`);
  const stdin = texts.map((text) => JSON.stringify(text)).join("");
  expect((await command(["-r", "explode | implode"], { stdin })).stdout).toBe(`${texts.join("\n")}\n`);
});
