// The playground, in Chromium. It needs `npm ci --prefix playground`, the tools in test/runtimes, and a build.
//
//   PLAYGROUND_MB=1000            the size of the large log; 24 by default, which is enough to need temporary files
//   PLAYGROUND_SCREENSHOTS=DIR    keeps a screenshot of each look
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { appendFileSync, createReadStream, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { beforeAll, describe, expect, test } from "vitest";
import { scratchFolder } from "../runtimes/tools.js";
import { cannotRun, usePlayground } from "./browser.js";

const MEGABYTES = Number(process.env.PLAYGROUND_MB ?? 24);
const PATIENCE = { timeout: 20_000 };
const SMALL = '{"id":9007199254740993,"user":{"name":"Ada"}}\n{"id":2,"user":{"name":"Bo, Jr"},"a b":true}\n';

const upload = (name, content) => ({ name, mimeType: "application/octet-stream", buffer: Buffer.from(content) });
const number = (count) => count.toLocaleString("en");

/** Stands in for the dialog, which no test can reach. The handle that it gives is a real one. */
function withPicker() {
  window.showSaveFilePicker = async ({ suggestedName }) =>
    (await navigator.storage.getDirectory()).getFileHandle(suggestedName, { create: true });
}

function withoutPicker() {
  window.showSaveFilePicker = undefined;
}

function withoutFiles() {
  window.showSaveFilePicker = undefined;
  navigator.storage.getDirectory = () => Promise.reject(new DOMException("refused", "SecurityError"));
}

async function download(page, name) {
  const [started] = await Promise.all([
    page.waitForEvent("download", { timeout: 0 }),
    page.getByRole("button", { name }).click(),
  ]);
  return started.path();
}

async function digestOf(path) {
  const hash = createHash("sha256");
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest("hex");
}

describe.skipIf(cannotRun)("the playground", () => {
  const folder = scratchFolder();
  const open = usePlayground(join(folder, "profile"));

  test("each example is described and gives results, with no error", async () => {
    const { page, ended } = await open();
    const titles = await page.locator("#examples option:enabled").allTextContents();
    expect(titles).toHaveLength(4);
    for (const [index, label] of titles.entries()) {
      if (index > 0) {
        const before = await page.textContent("#file-name");
        await page.selectOption("#examples", { label });
        await expect.poll(() => page.textContent("#file-name"), PATIENCE).not.toBe(before);
      }
      expect(await ended("description")).toMatch(/^\d+ paths in the whole file/);
      expect(await ended("results")).toMatch(/^[1-9][\d,]* results?(, first [\d,]+ shown)?(\n\d+ bad lines.*)?$/);
    }
  });

  test.each([
    ["plain", () => SMALL],
    ["gzip", () => gzipSync(SMALL)],
    ["zstd", () => execFileSync("zstd", { input: SMALL })],
  ])("a %s file that is dropped on the editor is described, and a click inserts a path", async (_, pack) => {
    const { page, ended, paths, query, results } = await open();
    const dataTransfer = await page.evaluateHandle(
      (bytes) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([new Uint8Array(bytes)], "dropped"));
        return transfer;
      },
      [...Buffer.from(pack())],
    );
    await page.dispatchEvent("#query .cm-content", "drop", { dataTransfer });
    await ended("description");
    expect(await paths()).toEqual(expect.arrayContaining([".id", ".user", ".user.name"]));
    for (const name of [".user.name", ".id"]) await page.getByRole("button", { name, exact: true }).click();
    expect(await query()).toBe(".user.name, .id");
    expect(await ended("results")).toBe("4 results");
    expect(await results()).toEqual(['"Ada"', "9007199254740993", '"Bo, Jr"', "2"]);
  });

  test("after a first stage, a path is inserted and completed from there on, and its values are saved as a column", async () => {
    const { page, choose, type, ended, query } = await open({ prepare: withoutPicker });
    await choose(upload("rows.json", '{"rows":[{"id":1,"label":"x"}]}'));
    await type(".rows[] | ");
    await page.getByRole("button", { name: ".rows[].id" }).click();
    await page.keyboard.type(", .lab");
    await page.getByRole("option", { name: ".label", exact: true }).click();
    expect(await query()).toBe(".rows[] | .id, .label");
    expect(await ended("results")).toBe("2 results");
    expect(readFileSync(await download(page, "Save CSV"), "utf8").split(/\r?\n/)).toEqual(["value", "1", "x", ""]);
  });

  test("a file that has changed since it was opened is reported", async () => {
    const { choose, type, ended } = await open();
    const path = join(folder, "changing.json");
    writeFileSync(path, SMALL);
    await choose(path);
    expect(await ended("results")).toBe("2 results");
    writeFileSync(path, SMALL + SMALL);
    utimesSync(path, 0, 0);
    await type(".id");
    expect(await ended("results")).toContain("Could not read changing.json");
  });

  test("the query is highlighted, a syntax error is marked in place, and a run's errors are counted", async () => {
    const { page, choose, type, ended, results } = await open();
    await choose(upload("small.json", SMALL));
    await type('"é😀\\(.id)" | lenght');
    expect(await ended("results")).toMatch(/lenght\/0 is not defined.* line 1, column 14/);
    expect(await page.locator("#query .cm-lintRange-error").allTextContents()).toEqual(["lenght"]);
    expect(await page.locator("#query .token-path").allTextContents()).toEqual([".id"]);
    await type('if ."a b" then error("no") else 1 end');
    expect(await ended("results")).toBe("1 result\n1 error. First: record 2: no");
    expect(await results()).toEqual(["1"]);
    expect(await page.locator("#query .cm-lintRange-error").count()).toBe(0);
  });

  test("a query that never ends is cancelled by the next keystroke, or by Stop", async () => {
    const { page, choose, type, ended, results } = await open();
    await choose(upload("one.json", "1"));
    await type("select(. == 1) | range(1e5), until(false; .)");
    await expect.poll(async () => (await results())[2], PATIENCE).toBe("2");
    const workerEnded = Promise.race(page.workers().map((worker) => worker.waitForEvent("close")));
    await page.keyboard.press("Home");
    await page.keyboard.insertText("2|");
    expect(await ended("results")).toBe("0 results");
    await workerEnded;
    await type("repeat(.)");
    await page.getByText(/So far [1-9]/).waitFor();
    await page.getByRole("button", { name: "Stop the query" }).click();
    expect(await ended("results")).toBe("Stopped before the end");
  });

  test("damage is reported with its place, after what came before it, and can be skipped", async () => {
    const { page, choose, ended, results, paths } = await open();
    await choose(upload("dirty.log", '{"a":1}\nrestarting\nweb | {"b":2}\n'));
    expect(await ended("results")).toMatch(/^Failed after 1 result\nThe input is not JSON: .* line 2, column 1/);
    expect(await ended("description")).toMatch(/the start of the file only\nThe input is not JSON/);
    expect(await paths()).toContain(".a");
    await page.getByLabel("Strip prefixes").check();
    await page.getByLabel("Skip bad lines").check();
    expect(await ended("results")).toMatch(/^2 results\n1 bad line skipped/);
    expect(await results()).toEqual(['{"a":1}', '{"b":2}']);
  });

  test("markup in a file, its name or an error stays text", async () => {
    const { page, choose, type, ended, results, paths } = await open();
    const markup = "<img src=x><b>bold</b>";
    await choose(upload(markup.replace("/", ""), JSON.stringify({ [markup]: `${markup}\u202e` })));
    await type(".[], error(.[])");
    expect(await ended("results")).toContain(`${markup}\\u202e`);
    await ended("description");
    expect((await results())[0]).toContain(markup);
    expect((await paths()).join()).toContain(markup);
    expect(await page.textContent("#paths .value")).toContain(`${markup}\\u202e`);
    expect(await page.locator("img[src], b").count()).toBe(0);
  });

  test("the page asks only for its own files, and a link carries only the query", async () => {
    const { page, choose, type, ended, requests } = await open();
    const home = page.url();
    await choose(upload("private.json", SMALL));
    await page.selectOption("#mode", "slurp");
    await type('length + 1 # 100% & "é"');
    await ended("results");
    await page.getByRole("button", { name: "Copy link" }).click();
    await page.getByText("Copied").waitFor();
    const link = await page.evaluate("navigator.clipboard.readText()");
    expect(link).toBe(`${home}#q=length+%2B+1+%23+100%25+%26+%22%C3%A9%22&mode=slurp`);
    expect(requests.filter((url) => !url.startsWith("blob:")).sort()).toEqual([
      home,
      `${home}page.js`,
      `${home}style.css`,
    ]);
    const other = await open({ link });
    expect(await other.query()).toBe('length + 1 # 100% & "é"');
    expect(await other.results()).toEqual(["20001"]);
  });

  test("the page's policy refuses a connection, even to its own host", async () => {
    const { page, errors } = await open();
    const attempt = "fetch(location.origin).then(() => 'connected', () => 'refused')";
    expect(await page.evaluate(attempt)).toBe("refused");
    expect(await page.workers()[0].evaluate(attempt)).toBe("refused");
    errors.splice(0);
  });

  test("the build works from any folder, with no server", async () => {
    const { type, ended, results } = await open({ link: pathToFileURL(resolve("playground/dist/index.html")).href });
    await type('select(.ts | test("09:00:00.000")) | 6 * 7');
    expect(await ended("results")).toBe("1 result");
    expect(await results()).toEqual(["42"]);
  });

  test("the keyboard alone leads from the editor to a path, and back", async () => {
    const { page, choose, ended, query, paths } = await open();
    await choose(upload("small.json", SMALL));
    await ended("description");
    await ended("results");
    const stops = [];
    for (let count = 0; count < 5; count++) {
      await page.keyboard.press("Tab");
      stops.push(await page.evaluate("(e => e.ariaLabel ?? (e.id || e.className))(document.activeElement)"));
    }
    expect(stops).toEqual(["indent", "save-jsonl", "save-csv", "Results", "path"]);
    await page.keyboard.press("ArrowDown");
    await page.keyboard.press("Enter");
    await page.keyboard.type("|type");
    expect(await query()).toBe(`${(await paths())[1]}|type`);
  });

  test("the result is written to the file that the user picks, as CSV with every column", async () => {
    const { page, choose, ended } = await open({ prepare: withPicker });
    await choose(upload("small.json", SMALL));
    await page.getByRole("button", { name: "Save CSV" }).click();
    expect(await ended("save")).toMatch(/^Saved small-result\.csv/);
    const saved = await page.evaluate(async () => {
      const handle = await (await navigator.storage.getDirectory()).getFileHandle("small-result.csv");
      return (await handle.getFile()).text();
    });
    expect(saved.split(/\r?\n/)).toEqual(["id,user.name,a b", "9007199254740993,Ada,", '2,"Bo, Jr",true', ""]);
  });

  test("a browser that gives the page no files still saves, and a run that fails saves nothing", async () => {
    const { page, choose, ended } = await open({ prepare: withoutFiles });
    await choose(upload("small.json", SMALL));
    expect(readFileSync(await download(page, "Save JSON Lines"), "utf8")).toBe(SMALL);
    await choose(upload("cut.json", SMALL.slice(0, -5)));
    await page.getByRole("button", { name: "Save JSON Lines" }).click();
    await page.getByText("Nothing was saved").waitFor();
    expect(await ended("save")).toContain("line 2");
  });

  test("the temporary files of a closed tab are swept away, and those of an open one are not", async () => {
    const foldersOf = ({ page }) =>
      page.evaluate(async () => {
        const parent = await (await navigator.storage.getDirectory()).getDirectoryHandle("bytejq-playground");
        return Array.fromAsync(parent.keys());
      });
    const heldBy = async ({ page }) => (await page.evaluate("navigator.locks.query()")).held.map(({ name }) => name);
    const first = await open();
    await first.ended("description");
    const own = await heldBy(first);
    expect(own).toHaveLength(2);
    const second = await open();
    expect(await foldersOf(second)).toEqual(expect.arrayContaining(own));
    await first.page.close();
    const left = async () => {
      await second.page.reload();
      await second.ended("results");
      return (await foldersOf(second)).filter((name) => own.includes(name));
    };
    await expect.poll(left, PATIENCE).toEqual([]);
  });

  test.each([
    ["light", "light", 1200, 720],
    ["dark", "dark", 1200, 720],
    ["narrow", "light", 360, 720],
  ])("the %s look fits its window, and has its colours", async (look, colorScheme, width, height) => {
    const { page, ended } = await open();
    await page.setViewportSize({ width, height });
    await page.emulateMedia({ colorScheme });
    await ended("description");
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(width);
    const [red] = (await page.evaluate("getComputedStyle(document.body).backgroundColor")).match(/\d+/);
    expect(red < 128).toBe(colorScheme === "dark");
    const kept = process.env.PLAYGROUND_SCREENSHOTS;
    // Speeds are left out, as they differ from run to run.
    if (kept)
      await page.screenshot({ path: join(kept, `${look}.png`), fullPage: true, style: ".pace { display: none }" });
  });

  test("one document that is larger than the sample is described from its start, and then in full", async () => {
    const { page, choose, ended, paths } = await open();
    const rows = Array.from({ length: 100_000 }, (_, id) => ({ id, text: "x".repeat(50) }));
    const summaries = await watchDescription(page);
    await choose(upload("report.json.gz", gzipSync(JSON.stringify({ rows, last: true }))));
    expect(await ended("description")).toMatch(/in the whole file$/);
    expect(await paths()).toEqual(expect.arrayContaining([".rows[].id", ".last"]));
    const count = (await paths()).length;
    expect(await summaries()).toContain(`${count - 1} paths in the start of the file only; reading the rest…`);
  });

  describe(`a log of ${MEGABYTES} MB`, { timeout: 60_000 + MEGABYTES * 500 }, () => {
    const log = join(folder, "large.ndjson");
    const BLOCK = 1000;
    let records = 0;

    beforeAll(
      () => {
        const line = (n) => {
          const http = {
            method: "GET",
            path: `/v1/items/${n % 5000}`,
            agent: "Mozilla/5.0 (X11; Linux x86_64) ".repeat(6),
          };
          return `${JSON.stringify({ n, level: n % 100 === 0 ? "error" : "info", http, ms: n % 977 })}\n`;
        };
        writeFileSync(log, "");
        for (let size = 0; size < MEGABYTES * 1e6; records += BLOCK) {
          const block = Array.from({ length: BLOCK }, (_, index) => line(records + index)).join("");
          appendFileSync(log, block);
          size += block.length;
        }
        appendFileSync(log, '{"last":true}\n');
      },
      60_000 + MEGABYTES * 100,
    );

    test("is described from its start and then in full, queried to its end, and saved whole", async () => {
      const { page, choose, type, ended, results, paths } = await open({ prepare: withoutPicker });
      const summaries = await watchDescription(page);
      await choose(log);
      await type('select(.level == "error") | .n');
      expect(await ended("results")).toMatch(new RegExp(`^${number(records / 100)} results`));
      expect((await results()).slice(0, 3)).toEqual(["0", "100", "200"]);
      expect(await page.textContent("#results-status .pace")).toMatch(/^[\d.]+ [MG]B in .* [kMG]B\/s$/);

      expect(await ended("description")).toMatch(/in the whole file$/);
      expect(await paths()).toContain(".last");
      const count = (await paths()).length;
      expect(await summaries()).toContain(`${count - 1} paths in the start of the file only; reading the rest…`);
      expect(await page.locator("#paths li", { hasText: /^\.n(?=number)/ }).textContent()).toContain(
        `0 to ${records - 1}`,
      );

      await type(".");
      expect(await digestOf(await download(page, "Save JSON Lines"))).toBe(await digestOf(log));
    });

    test("is slurped into a temporary file, and saved as CSV", async () => {
      const { page, choose, type, ended, results } = await open({ prepare: withoutPicker });
      await page.selectOption("#mode", "slurp");
      await type(".[length - 2] | tojson | fromjson | .n");
      await Promise.all([ended("results"), ended("description")]);
      const storedBytes = await watchStorage(page);
      await choose(log);
      expect(await ended("results")).toBe("1 result");
      expect(await results()).toEqual([String(records - 1)]);
      expect(await storedBytes()).toBeGreaterThan(0);

      await page.selectOption("#mode", "each");
      await type("del(.http, .level, .ms)");
      const rows = Array.from({ length: records }, (_, n) => `${n},\n`).join("");
      const saved = readFileSync(await download(page, "Save CSV"), "utf8").replaceAll("\r", "");
      expect(saved === `n,last\n${rows},true\n`).toBe(true);
    });
  });
});

/** Gives a function that lists all that the description's status has said since. */
async function watchDescription(page) {
  await page.evaluate(() => {
    window.said = [];
    const note = (changes) =>
      window.said.push(...changes.flatMap((change) => [...change.addedNodes].map((node) => node.data)));
    new MutationObserver(note).observe(document.querySelector("#description-status .summary"), { childList: true });
  });
  return () => page.evaluate("said");
}

/** Gives a function that tells how much the page's present workers have written to temporary files since. */
async function watchStorage(page) {
  const workers = page.workers();
  const watch = () => {
    const { prototype } = FileSystemSyncAccessHandle;
    const { write } = prototype;
    self.stored = 0;
    prototype.write = function (bytes, options) {
      self.stored += bytes.length;
      return write.call(this, bytes, options);
    };
  };
  // A worker that was cancelled may be listed for a while yet.
  const ask = (question) => Promise.allSettled(workers.map((worker) => worker.evaluate(question)));
  await ask(watch);
  return async () => (await ask("stored")).reduce((sum, { value = 0 }) => sum + value, 0);
}
