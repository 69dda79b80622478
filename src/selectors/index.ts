export { JsonError, type JsonErrorCode } from "../tokenizer/json-error.ts";
export { base64, chain, each, from, fromJson, index, key, range, slice, to, transform } from "./combinators.ts";
export { type JsonPath, jsonPath } from "./jsonpath/json-path.ts";
export { type MultiSelector, multiSelector } from "./multi-selector.ts";
export { type Patched, patch } from "./patch.ts";
export { type Selector, type SelectorOptions, selector } from "./selector.ts";
export { SelectorError, type SelectorErrorCode } from "./selector-error.ts";
