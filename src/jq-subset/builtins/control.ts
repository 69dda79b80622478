import { Raised } from "../value/operations/raise.ts";
import type { Family } from "./family.ts";

/** Errors, loops and generators. A loop's recursion is in an inner function, so that its arguments are inlined. */
export const control: Family = {
  fallibleNatives: {
    "error/0": (input) => new Raised(input),
  },
  definitions: {
    "error/1": "def error(message): message | error;",
    "select/1": "def select(test): if test then . else empty end;",
    "map/1": "def map(f): [.[] | f];",
    "map_values/1": "def map_values(f): .[] |= f;",
    "recurse/1": "def recurse(next): def visit: ., (next | visit); visit;",
    "recurse/2": "def recurse(next; test): recurse(next | select(test));",
    "walk/1": `def walk(f):
      def visit: type as $type | if $type == "array" then map(visit) elif $type == "object" then .[] |= visit end | f;
      _walk(f; visit);`,
    "repeat/1": "def repeat(f): def again: f, again; again;",
    "while/2": "def while(test; next): def round: select(test) | ., (next | round); round;",
    "until/2": "def until(test; next): def round: if test then . else next | round end; round;",
    "range/1": "def range($to): range(0; $to);",
    "range/3": `def range($from; $to; $by):
      $from | if $by > 0 then while(. < $to; . + $by) else select($by < 0) | while(. > $to; . + $by) end;`,
    "limit/2": `def limit($count; f):
      if $count > 0 then label $enough | foreach _at_most($count; f) as $item ($count; . - 1; $item, (select(. <= 0) | break $enough))
      elif $count == 0 then empty else error("limit doesn't support negative count") end;`,
    "skip/2": `def skip($count; f):
      if $count >= 0 then foreach f as $item ($count; . - 1; select(. < 0) | $item)
      else error("skip doesn't support negative count") end;`,
    "first/0": "def first: .[0];",
    "last/0": "def last: .[-1];",
    "last/1": "def last(f): reduce f as $item ([]; [$item]) | select(length > 0)[0];",
    "nth/1": "def nth($at): .[$at];",
    "nth/2": `def nth($at; f): if $at >= 0 then first(skip($at; f)) else error("nth doesn't support negative indices") end;`,
    "isempty/1": "def isempty(f): first((f | false), true);",
    "any/0": "def any: any(.[]; .);",
    "any/1": "def any(test): any(.[]; test);",
    "any/2": "def any(f; test): first((f | select(test) | true), false);",
    "all/0": "def all: all(.[]; .);",
    "all/1": "def all(test): all(.[]; test);",
    "all/2": "def all(f; test): first((f | if test then empty else false end), true);",
  },
};
