export { compile, compileFunctions } from "./api/all-features.ts";
export * from "./core.ts";
