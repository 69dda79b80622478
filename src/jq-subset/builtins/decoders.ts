import { asBytes, type ByteString, parseBytes } from "../value/byte-string.ts";
import { checkStringLength } from "../value/limits.ts";
import { raise, raiseAbout } from "../value/raise.ts";
import { toText } from "../value/stringify.ts";
import type { Value } from "../value/value.ts";
import type { Family } from "./family.ts";
import { findJqParseError } from "./jq-parse-error.ts";

const BYTE_ORDER_MARK = "\ufeff";

function fromJson(input: Value): Value {
  const value = parseBytes(asBytes(input) ?? raiseAbout(input, "only strings can be parsed"));
  return value === undefined ? parseAsJqSees(toText(input)) : value;
}

/** jq parses the text, in which invalid UTF-8 has been replaced, and skips a byte-order mark. */
function parseAsJqSees(text: string): Value {
  const hasMark = text.startsWith(BYTE_ORDER_MARK);
  const json = asBytes(hasMark ? text.slice(1) : text) as ByteString;
  const value = hasMark ? parseBytes(json) : undefined;
  if (value !== undefined) return value;
  const message = findJqParseError(json.bytes, { single: true })?.message ?? "Exceeds size limit for parsing";
  // jq quotes the text as a C string.
  const quoted = text.split("\0", 1)[0];
  checkStringLength(quoted.length + message.length + 20);
  raise(`${message} (while parsing '${quoted}')`);
}

export const decoders: Family = { natives: { "fromjson/0": fromJson } };
