// Installs the package as its users do. It needs the npm registry, and runs only where test/runtimes is installed.
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { entryPoints, manifest } from "../../scripts/manifest.mjs";
import { execute, lacks, scratchFolder, toolPath } from "../runtimes/tools.js";

const MINUTES = 60_000;
const specifiers = entryPoints.map(({ specifier }) => specifier);

const run = async (cwd, command, ...args) => (await execute(command, args, { cwd })).stdout;

test("the lockfiles name no registry", () => {
  for (const path of ["package-lock.json", "test/runtimes/package-lock.json"]) {
    expect(readFileSync(path, "utf8")).not.toContain('"resolved"');
  }
});

describe.skipIf(lacks(toolPath("publint"), toolPath("attw")))("the package", { timeout: 5 * MINUTES }, () => {
  const folder = scratchFolder();
  const repository = join(folder, "repository");
  const tarball = join(folder, `${manifest.name}-${manifest.version}.tgz`);
  let packed;

  // Packing a git URL clones, installs and builds, just as installing one does.
  beforeAll(async () => {
    const files = await run(".", "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
    for (const file of files.split("\0").filter(existsSync)) cpSync(file, join(repository, file));
    await run(repository, "git", "init");
    await run(repository, "git", "add", ".");
    await run(repository, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-qm", "Test");
    packed = await run(folder, "npm", "pack", "--silent", "--prefer-offline", `git+${pathToFileURL(repository)}`);
  }, 5 * MINUTES);

  test("passes publint", async () => {
    expect(await run(folder, toolPath("publint"), "run", tarball, "--strict")).not.toMatch(/Errors|Warnings/);
  });

  test("has types that resolve", async () => {
    const report = await run(folder, toolPath("attw"), tarball, "--no-definitely-typed");
    for (const name of specifiers) expect(report).toContain(`"${name}"`);
  });

  const install = (cwd, ...args) => run(cwd, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...args);

  async function expectCommands(bin) {
    const query = 'include "bytejq/schema"; "ab" | [test("b")] | typeof';
    expect(await run(folder, join(bin, "bytejq"), "-nc", query)).toBe('["boolean"]\n');
    expect(await run(folder, join(bin, "bytejq-nats"), "--help")).toContain("--stream");
  }

  test("is installed globally from a git URL as the README says", async () => {
    expect(readFileSync("README.md", "utf8")).toContain('npm install --global "./$(npm pack --silent GIT_URL)"');
    await install(folder, "--global", "--prefix", join(folder, "global"), `./${packed.trimEnd()}`);
    await expectCommands(join(folder, "global/bin"));
  });

  test("runs in a project that has no NATS client", async () => {
    const project = join(folder, "project");
    mkdirSync(project);
    writeFileSync(join(project, "package.json"), '{"type":"module"}');
    await install(project, tarball);
    const installed = join(project, "node_modules/bytejq");
    for (const path of ["docs/recipes.md", "examples/app.ndjson"]) expect(existsSync(join(installed, path))).toBe(true);
    await expectCommands(join(project, "node_modules/.bin"));
    expect(existsSync(join(project, "node_modules/@nats-io"))).toBe(false);

    // With a bundler's condition, Node takes the ES form.
    for (const flags of [[], ["--conditions=module"]]) {
      const code = `${specifiers.map((name) => `import "${name}";`).join("")} import { compile } from "bytejq";
        console.log(compile(".[1]").text({ text: "[1,2]" }));`;
      expect(await run(project, process.execPath, ...flags, "--input-type=module", "-e", code)).toBe("2\n\n");
    }

    cpSync("test/package/usage.ts", join(project, "usage.ts"));
    const flags = ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2022"];
    expect(await run(project, resolve("node_modules/.bin/tsc"), ...flags, "usage.ts")).toBe("");
  });
});
