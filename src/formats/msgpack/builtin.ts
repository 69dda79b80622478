import type { Family } from "../../jq-subset/builtins/family.ts";
import { asBytes } from "../../jq-subset/value/bytes/byte-string.ts";
import { raise, raiseAbout } from "../../jq-subset/value/operations/raise.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { decodeMsgpack } from "./decoder.ts";
import { MsgpackError } from "./error.ts";

function fromMsgpack(input: Value): Value {
  const { bytes, source } = asBytes(input) ?? raiseAbout(input, "only strings can be parsed");
  try {
    return decodeMsgpack(bytes, source.onInvalidUtf8);
  } catch (error) {
    if (error instanceof MsgpackError) raise(error.message);
    throw error;
  }
}

export const msgpackFamily: Family = { natives: { "frommsgpack/0": fromMsgpack } };
