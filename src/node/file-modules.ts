import { readFileSync } from "node:fs";
import { isAbsolute, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { moduleFileLoader } from "../command/query/module-files.ts";
import type { ModuleLoader } from "../jq-subset/compile/modules.ts";

const NO_SUCH_FILE = ["ENOENT", "ENOTDIR", "EISDIR", "ENAMETOOLONG"];

/**
 * A loader for `compile`'s `modules` option, which looks in these folders as `-L` does. It reads nothing outside them,
 * whatever a query's `search` metadata says.
 */
export function fileModules(...folders: (string | URL)[]): ModuleLoader {
  const roots = folders.map((folder) => resolve(folder instanceof URL ? fileURLToPath(folder) : folder));
  const load = moduleFileLoader({
    searchList: roots,
    queryFolder: roots[0],
    realPath: resolve,
    read(path) {
      if (path.includes("\0") || !roots.some((root) => isInside(root, path))) return undefined;
      try {
        return readFileSync(path);
      } catch (error) {
        if (error instanceof Error && "code" in error && NO_SUCH_FILE.includes(String(error.code))) return undefined;
        throw error;
      }
    },
  });
  // With a `search` of its own, a request leaves out the working folder.
  return (request) => load({ ...request, search: request.search ?? roots });
}

function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}
