import { decodeMsgpack, MsgpackError } from "../msgpack/decoder.ts";
import { asBytes } from "../value/byte-string.ts";
import { raise, raiseAbout } from "../value/raise.ts";
import type { Value } from "../value/value.ts";
import type { Family } from "./family.ts";

function fromMsgpack(input: Value): Value {
  const { bytes, source } = asBytes(input) ?? raiseAbout(input, "only strings can be parsed");
  try {
    return decodeMsgpack(bytes, source.onInvalidUtf8);
  } catch (error) {
    if (error instanceof MsgpackError) raise(error.message);
    throw error;
  }
}

export const msgpack: Family = { natives: { "frommsgpack/0": fromMsgpack } };
