// Builds and serves the playground with its own scripts, and opens it in Chromium.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { CHROMIUM, execute, lacks, toolPath } from "../runtimes/tools.js";

export const cannotRun = lacks(toolPath("playwright-core"), CHROMIUM, "playground/node_modules");

/** `profile` is a folder for the browser: without one, it keeps a page's temporary files in memory. */
export function usePlayground(profile) {
  let server;
  let context;
  let url;

  beforeAll(async () => {
    await execute(process.execPath, ["playground/scripts/build.js"]);
    server = spawn(process.execPath, ["playground/scripts/serve.js"], { stdio: ["ignore", "pipe", "inherit"] });
    [url] = /http:\S+/.exec(await once(server.stdout, "data"));
    const { chromium } = await import("../runtimes/node_modules/playwright-core/index.mjs");
    context = await chromium.launchPersistentContext(profile, {
      executablePath: CHROMIUM,
      permissions: ["clipboard-read", "clipboard-write"],
    });
  }, 120_000);

  afterAll(async () => {
    server?.kill();
    await context?.close();
  }, 60_000);

  /** The test fails if the page logs an error. `prepare` runs in the page, before its own script. */
  return async function open({ link = url, prepare } = {}) {
    const page = await context.newPage();
    const errors = [];
    const requests = [];
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    page.on("request", (request) => requests.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(errors).toEqual([]);
    });
    if (prepare !== undefined) await page.addInitScript(prepare);
    await page.goto(link);

    /** What a job's status says, once the job has ended. */
    async function ended(job) {
      const status = page.locator(`#${job}-status:is([data-state=done], [data-state=failed])`);
      await status.waitFor({ timeout: 0 });
      return (await status.locator(".summary, .problems p").allTextContents()).join("\n");
    }

    await ended("results");
    return {
      page,
      errors,
      requests,
      ended,
      choose: (file) => page.setInputFiles("#chooser", file),
      async type(query) {
        await page.getByRole("textbox", { name: "Query" }).press("ControlOrMeta+a");
        await page.keyboard.insertText(query);
      },
      query: async () => (await page.locator("#query .cm-line").allTextContents()).join("\n"),
      results: () => page.locator("#results .cm-line").allTextContents(),
      paths: () => page.locator("#paths .path").allTextContents(),
    };
  };
}
