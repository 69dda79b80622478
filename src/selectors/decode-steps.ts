// The steps that make new bytes. Each result has a buffer of its own, so that it outlives later calls.

import { CASE_BIT, LOWER_E } from "../text/ascii.ts";
import { base64Room, decodeBase64, NOT_BASE64 } from "../text/base64.ts";
import { repairUtf8 } from "../text/utf8.ts";
import { JsonError } from "../tokenizer/json-error.ts";
import { Kind } from "../tokenizer/kind.ts";
import { type PathStep, wrongType } from "./path-steps.ts";
import { SelectorError } from "./selector-error.ts";
import { DecodedText } from "./values/decoded-text.ts";
import type { Match } from "./values/match.ts";
import { ScannedSpan } from "./values/scanned-span.ts";

function decodeBase64Value(value: Match): Match {
  // jq decodes the text of any value. It would respell an exponent first, which only the engine can do.
  const digits = value.kind === Kind.String ? value.text() : value.view();
  if (value.kind === Kind.Number && digits.some((byte) => (byte | CASE_BIT) === LOWER_E)) {
    throw wrongType("decode base64 from", value);
  }
  const target = new Uint8Array(base64Room(digits.length));
  const text = new DataView(digits.buffer, digits.byteOffset, digits.length);
  const length = decodeBase64(text, 0, digits.length, new DataView(target.buffer), 0);
  if (length >= 0) return new DecodedText(target.subarray(0, length), value.offset);
  const reason = length === NOT_BASE64 ? "the value is not base64" : "the base64 ends with a digit too many";
  throw new SelectorError("bad-base64", reason, value.offset);
}

/** Validates even in a trusted selector: trust in the input says nothing of the text inside its strings. */
export function parseDecoded(text: Uint8Array, offset: number): Match {
  try {
    return ScannedSpan.of(text, offset);
  } catch (cause) {
    if (!(cause instanceof JsonError)) throw cause;
    // jq's @base64d has replaced invalid UTF-8 by now; doing so only on failure spares valid text a pass.
    if (cause.code === "invalid-utf8") return parseDecoded(repairUtf8(text), offset);
    const reason = `the decoded text is not JSON: ${cause.reason}, at its byte ${cause.offset}`;
    throw new SelectorError("bad-json", reason, offset, { cause });
  }
}

function parseString(value: Match): Match {
  if (value.kind !== Kind.String) throw wrongType("apply fromjson to", value);
  return parseDecoded(value.text(), value.offset);
}

export const BASE64_STEP: PathStep = { map: decodeBase64Value, decodes: true };
export const FROM_JSON_STEP: PathStep = { map: parseString, decodes: true };
