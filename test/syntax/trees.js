import { parse } from "../../src/jq-subset/syntax/parser.ts";

/** A tree as plain JSON, without its ranges. */
export function withoutRanges(tree) {
  return JSON.parse(JSON.stringify(tree, (key, value) => (key === "start" || key === "end" ? undefined : value)));
}

export function treeOf(source) {
  return withoutRanges(parse(source));
}

/** What `parse` throws, or undefined. */
export function errorOf(source, file) {
  try {
    parse(source, file);
  } catch (error) {
    return error;
  }
}
