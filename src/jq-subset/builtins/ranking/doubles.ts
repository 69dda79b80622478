// Ranks numbers that are in a typed array, and are no NaN.

/** Each key's place among the `count` distinct keys, in jq's order. No NaN equals another; the earlier is lower. */
export interface Ranking {
  readonly ranks: Uint32Array;
  readonly count: number;
}

const DIGIT_BITS = 11;
const DIGIT_MASK = (1 << DIGIT_BITS) - 1;
/** With fewer numbers, clearing a radix sort's counts costs more than sorting by comparison. */
const FEW_DOUBLES = 1024;

function rankFewDoubles(doubles: Float64Array): Ranking {
  const distinct = doubles.toSorted().filter((double, at, sorted) => at === 0 || double !== sorted[at - 1]);
  const ranks = new Uint32Array(doubles.length);
  for (let at = 0; at < ranks.length; at++) {
    let low = 0;
    for (let high = distinct.length; high - low > 1; ) {
      const middle = (low + high) >>> 1;
      if (distinct[middle] <= doubles[at]) low = middle;
      else high = middle;
    }
    ranks[at] = low;
  }
  return { ranks, count: distinct.length };
}

/** Undefined unless they are whole numbers that a table no longer than their list can hold. */
function rankSmallIntegers(doubles: Float64Array): Ranking | undefined {
  const { length } = doubles;
  const ranks = new Uint32Array(length);
  let largest = 0;
  for (let at = 0; at < length; at++) {
    ranks[at] = doubles[at];
    if (ranks[at] !== doubles[at] || ranks[at] >= length) return undefined;
    largest = Math.max(largest, ranks[at]);
  }
  const places = new Uint32Array(largest + 1);
  for (let at = 0; at < length; at++) places[ranks[at]] = 1;
  let count = 0;
  for (let key = 0; key <= largest; key++) if (places[key] === 1) places[key] = count++;
  for (let at = 0; at < length; at++) ranks[at] = places[ranks[at]];
  return { ranks, count };
}

export function rankDoubles(doubles: Float64Array): Ranking {
  return rankSmallIntegers(doubles) ?? (doubles.length < FEW_DOUBLES ? rankFewDoubles : rankByBits)(doubles);
}

/** A radix sort, on bits arranged so that unsigned order is numeric order. */
function rankByBits(doubles: Float64Array): Ranking {
  const { length } = doubles;
  const low = new Int32Array(length);
  const high = new Int32Array(length);
  const bits = new DataView(new ArrayBuffer(8));
  let order = new Uint32Array(length);
  let spare = new Uint32Array(length);
  for (let at = 0; at < length; at++) {
    // Adding 0 turns -0 into 0.
    bits.setFloat64(0, doubles[at] + 0);
    const sign = bits.getInt32(0) >> 31;
    high[at] = bits.getInt32(0) ^ (sign | (1 << 31));
    low[at] = bits.getInt32(4) ^ sign;
    order[at] = at;
  }
  const starts = new Uint32Array(DIGIT_MASK + 2);
  for (const words of [low, high]) {
    for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
      if (sortByDigit(words, shift, starts, order, spare)) [order, spare] = [spare, order];
    }
  }
  let place = 0;
  for (let at = 0; at < length; at++) {
    if (at > 0 && doubles[order[at]] !== doubles[order[at - 1]]) place++;
    spare[order[at]] = place;
  }
  return { ranks: spare, count: place + 1 };
}

/** False, with nothing moved, if every word has the same digit. */
function sortByDigit(
  words: Int32Array,
  shift: number,
  starts: Uint32Array,
  from: Uint32Array,
  to: Uint32Array,
): boolean {
  starts.fill(0);
  for (let at = 0; at < words.length; at++) starts[((words[at] >>> shift) & DIGIT_MASK) + 1]++;
  if (starts.includes(words.length)) return false;
  for (let digit = 1; digit <= DIGIT_MASK; digit++) starts[digit] += starts[digit - 1];
  for (let at = 0; at < from.length; at++) to[starts[(words[from[at]] >>> shift) & DIGIT_MASK]++] = from[at];
  return true;
}
