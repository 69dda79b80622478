const MAX_EDITS = 3;
const CHARACTERS_PER_EDIT = 3;
/** Comparing costs the product of the lengths, and nobody mistypes a name this long. */
const MAX_NAME_LENGTH = 64;

/** The candidate that `name` is most likely a misspelling of, if any is close. The first wins a tie. */
export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > MAX_NAME_LENGTH) return undefined;
  const wanted = name.toLowerCase();
  let nearest: string | undefined;
  let allowed = Math.min(MAX_EDITS, Math.floor(name.length / CHARACTERS_PER_EDIT));
  for (const candidate of candidates) {
    if (candidate === name || Math.abs(candidate.length - name.length) > allowed) continue;
    const edits = countEdits(wanted, candidate.toLowerCase());
    if (edits > allowed) continue;
    nearest = candidate;
    allowed = edits - 1;
  }
  return nearest;
}

/** An edit inserts, deletes or replaces a character, or swaps two neighbours. */
function countEdits(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const edits = Math.min(row[j] + 1, previous[j + 1] + 1, previous[j] + (a[i] === b[j] ? 0 : 1));
      const swapped = i > 0 && j > 0 && a[i] === b[j - 1] && a[i - 1] === b[j];
      row.push(swapped ? Math.min(edits, older[j - 1] + 1) : edits);
    }
    older = previous;
    previous = row;
  }
  return previous[b.length];
}
