import { repairUtf8 } from "../../text/utf8.ts";
import { INFO, NON_ASCII, RESPELL } from "../../tokenizer/tape.ts";
import { asBytes, type ByteString, parseBytes } from "../value/bytes/byte-string.ts";
import { ContainerSpan, StringSpan } from "../value/bytes/span.ts";
import { checkStringLength } from "../value/limits.ts";
import { raise, raiseAbout } from "../value/operations/raise.ts";
import { toText } from "../value/print/stringify.ts";
import type { Value } from "../value/value.ts";
import type { Family } from "./family.ts";
import { findJqParseError } from "./jq-parse-error.ts";

const BYTE_ORDER_MARK = "\ufeff";
/** The other characters whose UTF-8 has the mark's first byte. */
const STARTS_LIKE_A_MARK = /^[\uf000-\ufefe\uff00-\uffff]/;
const MAY_BE_INVALID = NON_ASCII | RESPELL;

function fromJson(input: Value): Value {
  const json = asBytes(input) ?? raiseAbout(input, "only strings can be parsed");
  const value = parseBytes(json);
  return value === undefined || hasInvalidUtf8(value, json) ? parseText(toText(input)) : value;
}

/** jq replaces invalid UTF-8 before it parses, which gives other text than replacing it string by string. */
function hasInvalidUtf8(value: Value, json: ByteString): boolean {
  const flags =
    value instanceof ContainerSpan
      ? value.tape.words[value.entry + INFO]
      : value instanceof StringSpan
        ? value.flags
        : 0;
  if ((flags & MAY_BE_INVALID) !== MAY_BE_INVALID) return false;
  const { bytes } = json;
  return repairUtf8(bytes) !== bytes;
}

function parseText(text: string): Value {
  const json = asBytes(text.startsWith(BYTE_ORDER_MARK) ? text.slice(1) : text) as ByteString;
  const value = parseBytes(json);
  if (value !== undefined) return value;
  const message = STARTS_LIKE_A_MARK.test(text)
    ? "Malformed BOM"
    : (findJqParseError(json.bytes, { single: true })?.message ?? "Exceeds size limit for parsing");
  // jq quotes the text as a C string.
  const quoted = text.split("\0", 1)[0];
  checkStringLength(quoted.length + message.length + 20);
  raise(`${message} (while parsing '${quoted}')`);
}

export const decoders: Family = { natives: { "fromjson/0": fromJson } };
