/** Scripts read the version of jq from this, so it comes first. */
export const VERSION = "jq-1.8.2 (bytejq 0.1.0)";

export const BUILD_CONFIGURATION = "bytejq: TypeScript, with a WebAssembly SIMD scanner";
