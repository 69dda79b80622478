const BASE = 128;
/** So many digits fit in a double. */
const DIGITS = 7;

function sharedLength(texts: readonly string[]): number {
  const [first] = texts;
  let length = first.length;
  for (const text of texts) {
    let at = 0;
    while (at < length && text.charCodeAt(at) === first.charCodeAt(at)) at++;
    length = at;
  }
  return length;
}

/**
 * For each text, a number made of the first few characters that they do not all share. A lower text never has a higher
 * number. A digit is 0 past the end, and after a character too high for one, where it is the highest.
 */
export function leadsOf(texts: readonly string[]): Float64Array {
  const start = sharedLength(texts);
  const leads = new Float64Array(texts.length);
  for (let index = 0; index < texts.length; index++) {
    const text = texts[index];
    let end = text.length;
    let lead = 0;
    for (let at = start; at < start + DIGITS; at++) {
      const digit = at < end ? Math.min(text.charCodeAt(at) + 1, BASE - 1) : 0;
      if (digit === BASE - 1) end = at;
      lead = lead * BASE + digit;
    }
    leads[index] = lead;
  }
  return leads;
}
