import { deletePaths, getPath, setPath, toPath } from "../value/operations/update.ts";
import type { Family } from "./family.ts";

/** Paths, and the stream of `[path, leaf]` events. */
export const paths: Family = {
  natives: {
    "getpath/1": (input, path) => getPath(input, toPath(path)),
    "setpath/2": (input, path, value) => setPath(input, toPath(path), value, false),
    "delpaths/1": (input, list) => deletePaths(input, list, false),
  },
  definitions: {
    "paths/0": "def paths: path(.[]? | ..);",
    "paths/1": "def paths(test): path(.. | select(test)) | select(length > 0);",
    "pick/1": "def pick(f): _pick(f; . as $whole | reduce path(f) as $at (null; setpath($at; $whole | getpath($at))));",
    "tostream/0": `def tostream:
      def events($at):
        (if type == "array" or type == "object" then keys_unsorted else [] end) as $keys
        | if $keys == [] then [$at, .] else ($keys[] as $key | .[$key] | events($at + [$key])), [$at + $keys[-1:]] end;
      events([]);`,
    "fromstream/1": `def fromstream(events):
      foreach events as $event ([null, false];
        (if .[1] then [null, false] end)
        | if ($event | length) == 2
          then setpath([0] + $event[0]; $event[1]) | .[1] = ($event[0] | length == 0)
          else .[1] = ($event[0] | length == 1) end;
        select(.[1])[0]);`,
    "truncate_stream/1": `def truncate_stream(events):
      . as $depth | null | events | select((.[0] | length) > $depth) | .[0] |= .[$depth:];`,
  },
};
