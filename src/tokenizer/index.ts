export { iterate } from "./iterate.ts";
export { JsonError, type JsonErrorCode } from "./json-error.ts";
export { Kind } from "./kind.ts";
export { type Token, tokenize } from "./tokenize.ts";
export { validate } from "./validate.ts";
