import { requireBytes } from "../tokenizer/validate.ts";
import { matcherOf, type Selector } from "./selector.ts";
import { ScannedSpan } from "./values/scanned-span.ts";

export interface MultiSelector {
  /** The first match of each selector, in their order. */
  apply(bytes: Uint8Array): (Uint8Array | undefined)[];
}

/** Several selectors or JSONPaths that share one validating scan of the input. */
export function multiSelector(sources: readonly (string | Selector)[]): MultiSelector {
  const matchers = sources.map(matcherOf);
  return {
    apply(bytes) {
      requireBytes(bytes);
      const root = ScannedSpan.of(bytes);
      return matchers.map((matcher) => matcher.first(root)?.view());
    },
  };
}
