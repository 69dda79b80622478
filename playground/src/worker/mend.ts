import { LINE_FEED } from "./lines.ts";

const [QUOTE, BACKSLASH, COMMA, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = new TextEncoder().encode(
  '"\\,[]{}',
);

/** The brackets that are open, innermost first. */
interface Open {
  readonly closer: number;
  readonly depth: number;
  readonly outer: Open | undefined;
}

/**
 * Makes valid JSON of the start of some compact JSON Lines, by cutting between two values and closing what is open.
 * It cuts at the shallowest place in the second half, so that as few values as possible are left with members missing.
 */
export function mended(bytes: Uint8Array): Uint8Array {
  let open: Open | undefined;
  let cut = 0;
  let openAtCut: Open | undefined;
  let isInString = false;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    const depth = open?.depth ?? 0;
    if (byte === BACKSLASH) at++;
    else if (byte === QUOTE) isInString = !isInString;
    else if (isInString) continue;
    else if (byte === OPEN_ARRAY) open = { closer: CLOSE_ARRAY, depth: depth + 1, outer: open };
    else if (byte === OPEN_OBJECT) open = { closer: CLOSE_OBJECT, depth: depth + 1, outer: open };
    else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) open = open?.outer;
    else if ((byte === COMMA || byte === LINE_FEED) && (cut < bytes.length / 2 || depth <= (openAtCut?.depth ?? 0))) {
      cut = at;
      openAtCut = open;
    }
  }
  const result = new Uint8Array(cut + (openAtCut?.depth ?? 0));
  result.set(bytes.subarray(0, cut));
  for (let rest = openAtCut; rest !== undefined; rest = rest.outer) result[cut++] = rest.closer;
  return result;
}
