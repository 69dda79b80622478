import { repairUtf8 } from "../../text/utf8.ts";
import type { Bytes } from "../value/bytes/byte-string.ts";
import { asBytes, parseBytes } from "../value/bytes/byte-string.ts";
import { mayHaveInvalidUtf8 } from "../value/bytes/spelling.ts";
import { checkStringLength } from "../value/limits.ts";
import { errorAbout, Raised } from "../value/operations/raise.ts";
import { toText } from "../value/print/stringify.ts";
import type { Value } from "../value/value.ts";
import type { Family } from "./family.ts";
import { findJqParseError } from "./jq-parse-error.ts";

const BYTE_ORDER_MARK = "\ufeff";
/** The other characters whose UTF-8 has the mark's first byte. */
const STARTS_LIKE_A_MARK = /^[\uf000-\ufefe\uff00-\uffff]/;
const MARK_FIRST_BYTE = 0xef;

function fromJson(input: Value): Value | Raised {
  const json = asBytes(input);
  if (json === undefined) return errorAbout(input, "only strings can be parsed");
  const value = parseBytes(json);
  // jq replaces invalid UTF-8 before it parses, which gives other text than replacing it string by string.
  const needsText =
    value === undefined
      ? json.source.bytes[json.start] === MARK_FIRST_BYTE
      : mayHaveInvalidUtf8(value) && !isUtf8(json);
  const parsed = needsText ? parseBytes(withoutMark(toText(input))) : value;
  return parsed === undefined ? new Raised(() => complaintAbout(toText(input))) : parsed;
}

function isUtf8({ bytes }: Bytes): boolean {
  return repairUtf8(bytes) === bytes;
}

function withoutMark(text: string): Bytes {
  return asBytes(text.startsWith(BYTE_ORDER_MARK) ? text.slice(1) : text) as Bytes;
}

function complaintAbout(text: string): string {
  const message = STARTS_LIKE_A_MARK.test(text)
    ? "Malformed BOM"
    : (findJqParseError(withoutMark(text).bytes, { single: true })?.message ?? "Exceeds size limit for parsing");
  // jq quotes the text as a C string.
  const quoted = text.split("\0", 1)[0];
  checkStringLength(quoted.length + message.length + 20);
  return `${message} (while parsing '${quoted}')`;
}

export const decoders: Family = { fallibleNatives: { "fromjson/0": fromJson } };
