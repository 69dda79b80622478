export { JsonError, type JsonErrorCode } from "../tokenizer/json-error.ts";
export { Kind } from "../tokenizer/kind.ts";
export { skipSpaces } from "../tokenizer/token-ends.ts";
export { Cursor } from "./cursor.ts";
export { decodeBigInt, decodeBoolean, decodeNumber, decodeString, decodeStringInto, keyEquals } from "./decode.ts";
export { type ContainerKind, enter, key, leave, more, raw, skip, type } from "./navigate.ts";
export { length, type Path, seek } from "./seek.ts";
