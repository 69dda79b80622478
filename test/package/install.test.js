// Installs the package as its users do. It needs the npm registry, and runs only where test/runtimes is installed.
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { execute, lacks, scratchFolder, toolPath } from "../runtimes/tools.js";

const MINUTES = 60_000;
const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const entryPoints = Object.keys(manifest.exports)
  .filter((path) => path !== "./package.json")
  .map((path) => `bytejq${path.slice(1)}`);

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

  // Packing builds, so it is done in a copy: other tests are using this checkout's dist/.
  beforeAll(async () => {
    const files = await run(".", "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
    for (const file of files.split("\0").filter(existsSync)) cpSync(file, join(repository, file));
    await run(repository, "git", "init");
    await run(repository, "git", "add", ".");
    await run(repository, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-qm", "Test");
    symlinkSync(resolve("node_modules"), join(repository, "node_modules"), "junction");
    await run(repository, "npm", "pack", "--pack-destination", folder);
  }, 5 * MINUTES);

  test("passes publint", async () => {
    expect(await run(folder, toolPath("publint"), "run", tarball, "--strict")).not.toMatch(/Errors|Warnings/);
  });

  test("has types that resolve", async () => {
    const report = await run(folder, toolPath("attw"), tarball, "--profile", "esm-only", "--no-definitely-typed");
    for (const name of entryPoints) expect(report).toContain(`"${name}"`);
  });

  test.each([
    ["a tarball", tarball],
    ["a git URL", `git+${pathToFileURL(repository)}`],
  ])("runs when installed from %s", async (kind, spec) => {
    const project = join(folder, kind.replaceAll(" ", "-"));
    mkdirSync(project);
    writeFileSync(join(project, "package.json"), '{"type":"module"}');
    await run(project, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", spec);

    const command = join(project, "node_modules/.bin/bytejq");
    expect(await run(project, command, "-nc", 'include "bytejq/schema"; "ab" | [test("b")] | typeof')).toBe(
      '["boolean"]\n',
    );
    expect(existsSync(join(project, "node_modules/.bin/bytejq-nats"))).toBe(true);
    expect(existsSync(join(project, "node_modules/@nats-io"))).toBe(false);

    const imports = entryPoints.filter((name) => name !== "bytejq/nats").map((name) => `import "${name}";`);
    const code = `${imports.join("")} import { compile } from "bytejq"; console.log(compile(".[1]").text({ text: "[1,2]" }));`;
    expect(await run(project, process.execPath, "--input-type=module", "-e", code)).toBe("2\n\n");

    cpSync("test/package/usage.ts", join(project, "usage.ts"));
    const flags = ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2022"];
    expect(await run(project, resolve("node_modules/.bin/tsc"), ...flags, "usage.ts")).toBe("");
  });
});
