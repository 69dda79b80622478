// Loads the parts of the `bytejq` executable as `require` would, but from V8's code cache, which saves half of our
// start-up. A cache is good only for the V8 that the build ran on, so it is named for that; on any other, the parts
// are compiled as usual.
const { readFileSync } = require("node:fs");
const { Script } = require("node:vm");

const folder = `${__dirname}/parts`;
/** Those that have been loaded, by name. */
const parts = new Map();

const cachePath = (name) => `${folder}/${name}.${process.versions.v8}.cache`;

function readCache(name) {
  try {
    return readFileSync(cachePath(name));
  } catch {
    return undefined;
  }
}

function compile(name) {
  const filename = `${folder}/${name}`;
  const source = `(function (exports, require, module) {\n${readFileSync(filename, "utf8")}\n})`;
  return new Script(source, { filename, lineOffset: -1, cachedData: readCache(name) });
}

function load(request) {
  if (!request.startsWith("./")) return require(request);
  const name = request.slice("./".length);
  if (!parts.has(name)) {
    const part = { exports: {}, script: compile(name) };
    parts.set(name, part);
    part.script.runInThisContext()(part.exports, load, part);
  }
  return parts.get(name).exports;
}

module.exports = { load, compile, cachePath, folder, parts };
