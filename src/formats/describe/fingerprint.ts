// A 64-bit hash of a scalar, so that values are told apart without being kept. It has the multiply-and-rotate rounds
// of MurmurHash3, on two lanes.

/** The last hash, in two halves. Returning a pair would allocate. */
export const fingerprint = new Int32Array(2);

/** Values of different kinds may have the same bytes. */
export const Seed = { Text: 1, Double: 2, Digits: 3, Literal: 4 } as const;

const K1 = 0xcc9e2d51 | 0;
const K2 = 0x1b873593;

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));
const scramble = (word: number): number => Math.imul(rotate(Math.imul(word, K1), 15), K2);

function avalanche(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x85ebca6b | 0);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35 | 0);
  return twice ^ (twice >>> 16);
}

/** For one seed, no two pairs of words have the same hash. */
export function hashWords(first: number, second: number, seed: number): void {
  const low = avalanche((first + scramble(second ^ Math.imul(seed, K1))) | 0);
  fingerprint[0] = low;
  fingerprint[1] = scramble((second + low) | 0);
}

export function hashBytes(view: DataView, start: number, end: number, seed: number): void {
  const length = end - start;
  let a = 0;
  let b = 0;
  if (length > 8) {
    for (let at = start; at < end - 8; at += 8) {
      a = (rotate(a ^ scramble(view.getInt32(at, true)), 13) + b) | 0;
      b = (rotate(b ^ scramble(view.getInt32(at + 4, true)), 17) + a) | 0;
    }
    a ^= scramble(view.getInt32(end - 8, true));
    b ^= scramble(view.getInt32(end - 4, true));
  } else if (length >= 4) {
    a = view.getInt32(start, true);
    b = view.getInt32(end - 4, true);
  } else for (let at = start; at < end; at++) a = (a << 8) | view.getUint8(at);
  hashWords(a, b, seed + (length << 3));
}

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

export function hashDouble(value: number): void {
  double[0] = value;
  hashWords(halves[0], halves[1], Seed.Double);
}
