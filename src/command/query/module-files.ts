// Finds modules in files, as jq does.
import type { LoadedModule, ModuleLoader } from "../../jq-subset/compile/modules.ts";

export const DEFAULT_SEARCH_LIST: readonly string[] = ["~/.jq", "$ORIGIN/../lib/jq", "$ORIGIN/../lib"];

export interface ModuleFiles {
  /** Undefined if there is no such file. */
  readonly read: (path: string) => Uint8Array | string | undefined;
  /** Folders to look in, as given by `-L`. */
  readonly searchList: readonly string[];
  /** What `~/` and `$ORIGIN/` stand for. Where one is missing, folders that start with it are left out. */
  readonly home?: string | undefined;
  readonly origin?: string | undefined;
  /** The folder that the query's own `search` metadata is relative to. The default is the working folder. */
  readonly queryFolder?: string | undefined;
  /** Resolves links, so that a file has one name. */
  readonly realPath?: ((path: string) => string) | undefined;
}

const ABSOLUTE = /^([a-z]:)?[\\/]/i;

export function folderOf(path: string): string {
  const slash = Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\"));
  return slash < 0 ? "." : path.slice(0, Math.max(slash, 1));
}

function normalise(path: string): string {
  const kept: string[] = [];
  for (const part of path.split("/")) {
    if (part === ".." && kept.length > 0 && kept.at(-1) !== "..") kept.pop();
    else if (part !== "." && part !== "") kept.push(part);
  }
  return (path.startsWith("/") ? "/" : "") + kept.join("/");
}

function expand(folder: string, base: string | undefined, { home, origin }: ModuleFiles): string | undefined {
  if (folder === "~" || folder.startsWith("~/")) return home && home + folder.slice(1);
  if (folder.startsWith("$ORIGIN/")) return origin && origin + folder.slice("$ORIGIN".length);
  return folder === "." || folder === "" || base === undefined || ABSOLUTE.test(folder) ? folder : `${base}/${folder}`;
}

function load(path: string, files: ModuleFiles): LoadedModule | undefined {
  const plain = normalise(files.realPath?.(path) ?? path);
  const source = files.read(plain);
  return source === undefined ? undefined : { id: plain, source };
}

/** For `a/b`, tries `a/b.jq`, `a/b/jq/main.jq` and `a/b/b.jq` in each folder. */
export function moduleFileLoader(files: ModuleFiles): ModuleLoader {
  return ({ path, kind, search, importer }) => {
    const base = importer === undefined ? files.queryFolder : folderOf(importer);
    const own = search?.map((folder) => expand(folder, base, files));
    const folders = own ?? [".", ...files.searchList.map((folder) => expand(folder, undefined, files))];
    const extension = kind === "data" ? "json" : "jq";
    for (const folder of folders) {
      if (!folder) continue;
      for (const name of [path, `${path}/jq/main`, `${path}/${path.slice(path.lastIndexOf("/") + 1)}`]) {
        const found = load(`${folder}/${name}.${extension}`, files);
        if (found !== undefined) return found;
      }
    }
    return undefined;
  };
}

/** `~/.jq`, if that is a file. */
export function homePrelude(files: ModuleFiles): LoadedModule | undefined {
  return files.home ? load(`${files.home}/.jq`, files) : undefined;
}
