// Reading the source maps would slow every start, so a stack is put in terms of the source only when one is printed.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { inspect } from "node:util";

/** The end of a stack's line that is in a bundle: path, line and column. */
const PLACE = /(?<=^ +at (?:async |[^(\n]* \()?)((?:\/|[A-Za-z]:\\).*\.cjs):(\d+):(\d+)/gm;

/** The error with its stack, its properties and its causes. */
export async function describeInternalError(error: unknown): Promise<string> {
  const { SourceMap } = await import("node:module");
  const maps = new Map<string, InstanceType<typeof SourceMap>>();
  return inspect(error, { depth: 8 }).replace(PLACE, (place, path: string, line: string, column: string) => {
    try {
      const map = maps.get(path) ?? new SourceMap(JSON.parse(readFileSync(`${path}.map`, "utf8")));
      maps.set(path, map);
      const entry = map.findEntry(Number(line) - 1, Number(column) - 1);
      if (!("originalSource" in entry)) return place;
      return `${join(dirname(path), entry.originalSource)}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
    } catch {
      // A file that has no map.
      return place;
    }
  });
}
