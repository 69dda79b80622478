// Loads the executable's core with V8's code cache, which saves half of our start-up. A cache is good only for the
// V8 that the build ran on, so it is named for that; on any other, the core is compiled as usual.
const { readFileSync } = require("node:fs");
const { Script } = require("node:vm");

const filename = `${__dirname}/core.js`;
const cachePath = `${__dirname}/core-${process.versions.v8}.cache`;

function readCache() {
  try {
    return readFileSync(cachePath);
  } catch {
    return undefined;
  }
}

// The bundle is ASCII, and Latin-1 is the quickest way to read that.
const script = new Script(readFileSync(filename).toString("latin1"), { filename, cachedData: readCache() });
script.runInThisContext()(module, require);
module.exports = { ...module.exports, script, cachePath };
