import { requireBytes } from "../tokenizer/validate.ts";
import { queryOf, type Selector } from "./selector.ts";
import { ScannedSpan } from "./values/scanned-span.ts";

export interface MultiSelector {
  /** The first match of each selector, in their order. */
  apply(bytes: Uint8Array): (Uint8Array | undefined)[];
}

/** Several selectors or JSONPaths that share one validating scan of the input. */
export function multiSelector(sources: readonly (string | Selector)[]): MultiSelector {
  const queries = sources.map(queryOf);
  return {
    apply(bytes) {
      requireBytes(bytes);
      const root = ScannedSpan.of(bytes);
      return queries.map((query) => query.first(root)?.view());
    },
  };
}
