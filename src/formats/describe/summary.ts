// A description as a table for a person. A path is never cut, since it is there to be pasted.

import { stringify } from "../../jq-subset/value/print/stringify.ts";
import { clip, GAP, padded, visible, widthOf } from "../aligned/cells.ts";
import { Beginning, type Sample } from "./frequencies.ts";
import type { Row } from "./rows.ts";

const DEFAULT_WIDTH = 120;
/** The last column is given at least this share of the width, before long paths are. */
const VALUES_SHARE = 0.3;
const LEAST_PATH_WIDTH = 4;
const LEAST_VALUE_WIDTH = 12;
/** A longer list of types pushes its row out of line, and does not widen the column. */
const MOST_TYPES_WIDTH = 11;
const HEADER = ["path", "types", "count", "present", "distinct"];
const LAST_HEADER = "range; commonest";

const grouped = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ",");

/** Only all is 100%, and only none is 0%. */
function percent(share: number): string {
  return share < 0.01 ? "<1%" : share > 0.99 && share < 1 ? ">99%" : `${Math.round(100 * share)}%`;
}

function cellsOf({ path, types, count, present, distinct, estimated }: Row): string[] {
  return [
    visible(path),
    types.map(([kind]) => kind).join("|"),
    grouped(count),
    present === null ? "" : percent(present),
    distinct === 0 ? "" : `${estimated ? "~" : ""}${grouped(distinct)}`,
  ];
}

function sampleText(value: Sample): string {
  return visible(value instanceof Beginning ? `${stringify(value.text).slice(0, -1)}…` : stringify(value));
}

/** The range, and as many of the commonest values as fit; or else an example. */
function valuesText({ range, top, count, distinct, example }: Row, room: number): string {
  const ends = range?.map((end) => stringify(end));
  const hasRange = ends !== undefined && ends[0] !== ends[1];
  let text = hasRange ? ends.join(" to ") : top.length === 0 && example !== null ? sampleText(example) : "";
  for (const [rank, frequent] of top.entries()) {
    if (hasRange && frequent.count === 1) break;
    const lead = text === "" ? "" : rank === 0 ? "; " : ", ";
    const share = frequent.count === count || distinct === count ? "" : ` ${percent(frequent.count / count)}`;
    const left = room - widthOf(text) - lead.length - share.length;
    const sample = sampleText(frequent.value);
    if (text !== "" && left < Math.min(widthOf(sample), LEAST_VALUE_WIDTH)) break;
    text += lead + clip(sample, left) + share;
  }
  return clip(text, room);
}

/** Lines of at most `width` columns, but for a path that is longer by itself. */
export function* summaryLines(rows: () => Iterable<Row>, width = DEFAULT_WIDTH): Generator<string> {
  const widths = HEADER.map((name) => name.length);
  let isEmpty = true;
  for (const row of rows()) {
    isEmpty = false;
    for (const [column, cell] of cellsOf(row).entries()) widths[column] = Math.max(widths[column], widthOf(cell));
  }
  if (isEmpty) return;
  widths[1] = Math.min(widths[1], MOST_TYPES_WIDTH);
  const middle = widths.slice(1).reduce((sum, each) => sum + each + GAP.length, GAP.length);
  widths[0] = Math.min(widths[0], Math.max(Math.floor((1 - VALUES_SHARE) * width) - middle, LEAST_PATH_WIDTH));

  function* linesOf([path, ...rest]: string[], last: (room: number) => string): Generator<string> {
    const isAlone = widthOf(path) > widths[0];
    if (isAlone) yield path;
    const cells = [isAlone ? "" : path, ...rest];
    const start = cells.map((cell, column) => padded(cell, widths[column], column > 1) + GAP).join("");
    yield clip((start + last(width - widthOf(start))).trimEnd(), width);
  }

  yield* linesOf(HEADER, (room) => clip(LAST_HEADER, room));
  for (const row of rows()) yield* linesOf(cellsOf(row), (room) => valuesText(row, room));
}
