import type { Settings } from "../options/arguments.ts";
import type { System } from "../system.ts";

/** As a shell must be given it. */
function shellWord(text: string): string {
  return /^[\w./+,:=@%-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** What to run instead, if the query is the name of a file. */
export function misplacedFileHint({ query, files, switches }: Settings, system: System): string | undefined {
  const isFile = (path: string): boolean => path !== "-" && system.sizeOf?.(path) !== undefined;
  if (query === undefined || switches.has("from-file") || !isFile(query)) return undefined;
  const isSwapped = files.length === 1 && files[0] !== "-" && !isFile(files[0]);
  const first = query.endsWith(".jq") ? "-f" : isSwapped ? files[0] : ".";
  const words = [first, query, ...(first === files[0] ? [] : files)].map(shellWord);
  return `${shellWord(query)} is a file, and the query comes first; try: bytejq ${words.join(" ")}`;
}
