import { expect, test } from "vitest";
import { consumer, execute } from "./tools.js";

const folder = consumer();

/** Bytes of heap and buffers that `rounds` more calls of `step` leave behind, after a tenth as many to warm up. */
async function growth(setUp, rounds) {
  const code = `import { compile } from "bytejq";
    const utf8 = (text) => new TextEncoder().encode(text);
    ${setUp}
    async function usedAfter(from, to) {
      for (let n = from; n < to; n++) await step(n);
      for (const _ of [1, 2]) await new Promise((resolve) => setTimeout(resolve, 10, gc()));
      const { heapUsed, external } = process.memoryUsage();
      return heapUsed + external;
    }
    const before = await usedAfter(-${rounds / 10}, 0);
    console.log((await usedAfter(0, ${rounds})) - before + "");`;
  const { stdout } = await execute(process.execPath, ["--expose-gc", "--input-type=module", "-e", code], {
    cwd: folder,
  });
  return JSON.parse(stdout);
}

test.each([
  [
    "100,000 runs of one query",
    `const query = compile(".rows[] | select(.n >= $min) | .tag = tostring", { variables: ["min"] });
    const step = (n) => [...query.run(utf8(\`{"rows":[{"n":\${n},"key\${n}":1}]}\`), { variables: { min: n } })];`,
    100_000,
  ],
  [
    "10,000 compiles",
    `const step = (n) => compile(\`def f\${n + 1e4}: test("a\${n}"); {"k\${n}": map(f\${n + 1e4})}\`).first({ value: ["a"] });`,
    10_000,
  ],
  [
    "10,000 streams under one signal",
    `const query = compile(".a");
    const { signal } = new AbortController();
    const step = async (n) => { for await (const _ of query.transform([utf8(\`{"a":\${n}}\`)], { signal })); };`,
    10_000,
  ],
  [
    "100,000 records of one schema(inputs)",
    `const query = compile('include "bytejq/schema"; schema(inputs)');
    const writer = (({ readable, writable }) => (readable.getReader().read(), writable.getWriter()))(
      query.stream({ nullInput: true }),
    );
    const step = (n) => writer.write(utf8(\`{"n":\${n},"v":\${n % 2 ? null : '["text"]'}}\`.repeat(100)));`,
    1000,
  ],
])("%s leave memory flat", async (name, setUp, rounds) => {
  const bytes = await growth(setUp, rounds);
  console.log(`${name}: ${bytes} bytes kept`);
  expect(bytes).toBeLessThan(1e6);
});
