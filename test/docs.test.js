// Runs every ```js block of README.md and docs/*.md as a module of its own. "bytejq" and "bytejq/…" are imported
// from src/. Top-level await works. A line that is one whole statement can end in an assertion:
//
//   expression; // => value           deep equality; the value is JavaScript, and may be followed by a // comment
//   const name = …; // => value       the same, for `name`
//   console.log(expression); // => value
//   expression; // throws text        it throws or rejects, and `${error.name}: ${error.message}` contains the text
//
// Words after the fence's language, which readers do not see:
//
//   ```js continue                    runs after the page's previous block, in the same module
//   ```js no-run                      is not run: it needs a server, a browser or the reader's own files
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, posix, resolve } from "node:path";
import { afterAll, expect, test } from "vitest";

const { exports: entryPoints, files: packed } = JSON.parse(readFileSync("package.json", "utf8"));
const folder = mkdtempSync(join(tmpdir(), "bytejq-docs-"));
let modules = 0;

afterAll(() => rmSync(folder, { recursive: true }));

const PRELUDE = `import { deepStrictEqual as __equal, rejects as __rejects } from "node:assert";
const __throws = (action, text) => __rejects(action, (error) => String(error).includes(text));
`;

function examplesOf(markdown) {
  const examples = [];
  for (const block of markdown.matchAll(/^( *)```(?:js|javascript)( .*)?\r?\n([\s\S]*?)^\1```/gm)) {
    const [, , words = "", code] = block;
    if (words.includes("no-run")) continue;
    if (words.includes("continue") && examples.length > 0) examples.at(-1).code += code;
    else examples.push({ line: markdown.slice(0, block.index).split("\n").length, code });
  }
  return examples;
}

function sourceOf(subpath) {
  const entry = entryPoints[`.${subpath}`];
  if (entry === undefined) throw new Error(`package.json does not export bytejq${subpath}`);
  return resolve((entry.default ?? entry).replace(/^\.\/dist\/(.*)\.js$/, "src/$1.ts"));
}

function withAssertion(line) {
  const marked = /^\s*([^\s/].*?);\s*\/\/ (=>|throws) (.+)$/.exec(line);
  if (marked === null) {
    if (/\/\/ (=>|throws)/.test(line)) throw new Error(`a claim must follow a statement and its semicolon: ${line}`);
    return line;
  }
  const [, statement, mark, expected] = marked;
  if (mark === "throws") return `await __throws(async () => { ${statement}; }, ${JSON.stringify(expected.trim())});`;
  const declared = /^(?:const|let) (\w+) =/.exec(statement);
  if (declared !== null) return `${statement}; __equal(${declared[1]}, ${expected}\n);`;
  return `__equal((${statement.replace(/^console\.log(?=\()/, "")}), ${expected}\n);`;
}

async function run(code) {
  const body = code
    .replace(/(from |import\()(["'])bytejq(\/[^"']*)?\2/g, (_, lead, _quote, subpath = "") => {
      return lead + JSON.stringify(sourceOf(subpath));
    })
    .split(/\r?\n/)
    .map(withAssertion);
  const file = join(folder, `example-${modules++}.mjs`);
  writeFileSync(file, PRELUDE + body.join("\n"));
  await import(file);
}

test.each([
  "1 + 1; // => 3",
  "const sum = 1 + 1; // => 3",
  "console.log([1]); // => [2]",
  "JSON.parse('1'); // throws SyntaxError",
  "JSON.parse('{'); // throws RangeError",
  "1 + 1 // => 2",
  "1 + 1 // throws TypeError",
])("a false or malformed claim fails: %s", async (code) => {
  await expect(run(code)).rejects.toThrow();
});

test("the README's examples are found", () => {
  expect(examplesOf(readFileSync("README.md", "utf8"))).not.toEqual([]);
});

const docs = readdirSync("docs").map((name) => `docs/${name}`);
const pages = ["README.md", ...docs].filter((path) => path.endsWith(".md"));
for (const page of pages) {
  for (const { line, code } of examplesOf(readFileSync(page, "utf8"))) {
    test(`the example at ${page}:${line} runs`, () => run(code));
  }
}

const proseOf = (page) => readFileSync(page, "utf8").replace(/^ *```[\s\S]*?^ *```|`[^`\n]*`(?![^[\n]*\]\()/gm, "");

function anchorsOf(page) {
  const headings =
    readFileSync(page, "utf8")
      .replace(/^ *```[\s\S]*?^ *```/gm, "")
      .match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

test.each(pages)("the links of %s lead to what is in the package", (page) => {
  const broken = [...proseOf(page).matchAll(/\]\((?!https?:)([^)\s]+)\)/g)].filter(([, link]) => {
    const [path, anchor] = link.split("#");
    const target = path === "" ? page : posix.join(posix.dirname(page), path);
    const isPacked = [...packed, "README.md", "LICENSE"].includes(target.split("/")[0]);
    return !(isPacked && existsSync(target) && (anchor === undefined || anchorsOf(target).includes(anchor)));
  });
  expect(broken.map(([, link]) => link)).toEqual([]);
});
