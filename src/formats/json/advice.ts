import { LINE_FEED, OPEN_BRACE, OPEN_BRACKET } from "../../text/ascii.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { scanDocument } from "../../tokenizer/buffer-scan.ts";
import { skipSpace } from "../buffers.ts";
import type { Advice, InputSettings } from "../reader.ts";
import type { Damage } from "./window.ts";

/** A bracket this far before damage has had elements after it, and is no `[INFO]`. */
const LONG_ARRAY_BYTES = 256;

/** Whether the line has text before a JSON object, or before the start of one if the line is not all there. */
function hasPrefix(line: Uint8Array, damagedColumn: number): boolean {
  const brace = line.indexOf(OPEN_BRACE);
  // If the damage lies after the brace, then what precedes that is JSON.
  if (damagedColumn > brace + 1) return false;
  const prefix = decodeUtf8(line, 0, brace);
  // What is left of an array or of a pretty-printed object is no prefix.
  if (/^[\s[,]*("[^"]*"\s*:[\s[]*)?$/.test(prefix)) return false;
  const { fault } = scanDocument(line, brace, line.length, {});
  return fault === undefined || (fault.code === "unexpected-end" && line.at(-1) !== LINE_FEED);
}

/** `line` is the one on which the damaged record starts, or else the damage's own. */
export function adviceOn(
  line: Uint8Array,
  { fault, position }: Damage,
  isInTopArray: boolean,
  settings: InputSettings,
): Advice | undefined {
  if (!settings.stripPrefix && hasPrefix(line, position.column)) return "strip-prefix";
  const startsHere = line[skipSpace(line, 0, line.length)] === OPEN_BRACKET && line.length >= position.column;
  const hasElements = fault.code === "unexpected-end" || position.column > LONG_ARRAY_BYTES || !startsHere;
  return isInTopArray && hasElements && !settings.unwrap ? "unwrap" : undefined;
}
