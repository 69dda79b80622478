import { afterAll, beforeAll, describe } from "vitest";
import { replaceSharedScanner } from "../../src/tokenizer/buffer-scan.ts";
import { Scanner } from "../../src/tokenizer/scanner.ts";

/** Declares the tests twice: on the SIMD kernel, and on its TypeScript twin. */
export function onBothScanners(declare) {
  describe.each([
    ["kernel", true],
    ["twin", false],
  ])("on the %s", (_, simd) => {
    beforeAll(() => replaceSharedScanner(new Scanner(simd)));
    afterAll(() => replaceSharedScanner(undefined));
    declare();
  });
}

/** The text's bytes in the middle of a larger buffer, between bytes that would change its meaning if they were read. */
export function embedded(text) {
  const bytes = typeof text === "string" ? new TextEncoder().encode(text) : text;
  const buffer = new Uint8Array(bytes.length + 6).fill("7".charCodeAt(0));
  buffer.set(bytes, 3);
  return buffer.subarray(3, -3);
}

export const textOf = (view) => view && new TextDecoder("utf-8", { ignoreBOM: true }).decode(view);

/** The error that `action` throws, or undefined. */
export function errorOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
}

export function isJson(bytes) {
  return (
    errorOf(() => JSON.parse(new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes))) === undefined
  );
}
