// Double-double arithmetic. A result worked out this way and rounded once is nearly always the nearest double, as C's
// is, and the same on every runtime; JS promises neither for Math.
import { frexp, ldexp } from "./floats.ts";

/** The sum of a double and its rounding error: about 106 bits. */
export type Wide = readonly [high: number, low: number];

export const ONE: Wide = [1, 0];
export const LN2: Wide = [Math.LN2, 2.3190468138462996e-17];
export const LN10: Wide = [Math.LN10, -2.1707562233822494e-16];
export const PI: Wide = [Math.PI, 1.2246467991473532e-16];
/** A term this much smaller than a sum no longer counts. */
const NEGLIGIBLE = 1e-33;

/** Multiplying by this parts a double into halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;
const STEPS_PER_UNIT = 256;

export function wide(x: number): Wide {
  return [x, 0];
}

function normalised(high: number, low: number): Wide {
  const sum = high + low;
  return [sum, low - (sum - high)];
}

export function plus(a: Wide, b: Wide): Wide {
  const sum = a[0] + b[0];
  const share = sum - a[0];
  return normalised(sum, a[0] - (sum - share) + (b[0] - share) + (a[1] + b[1]));
}

export function minus(a: Wide, b: Wide): Wide {
  return plus(a, [-b[0], -b[1]]);
}

function topHalf(x: number): number {
  const spread = SPLITTER * x;
  return spread - (spread - x);
}

export function times(a: Wide, b: Wide): Wide {
  const product = a[0] * b[0];
  const aTop = topHalf(a[0]);
  const bTop = topHalf(b[0]);
  const aRest = a[0] - aTop;
  const bRest = b[0] - bTop;
  const error = aTop * bTop - product + aTop * bRest + aRest * bTop + aRest * bRest;
  return normalised(product, error + (a[0] * b[1] + a[1] * b[0]));
}

export function over(a: Wide, b: Wide): Wide {
  const quotient = a[0] / b[0];
  return normalised(quotient, minus(a, times(b, wide(quotient)))[0] / b[0]);
}

/** `1 + t₁ + t₂ + …`, where each term is the last one times `factor / divisor(n)`. */
export function series(factor: Wide, divisor: (n: number) => number): Wide {
  let sum = ONE;
  for (let n = 1, term = ONE; Math.abs(term[0]) > NEGLIGIBLE * Math.abs(sum[0]); n++) {
    term = over(times(term, factor), wide(divisor(n)));
    sum = plus(sum, term);
  }
  return sum;
}

/** e^(n / STEPS_PER_UNIT) at `n + STEPS_PER_UNIT`, filled as needed. */
let steps: (Wide | undefined)[] | undefined;

/** e^x, to about 80 bits, as a number near 1 and a power of two. */
function exponential(x: Wide): [Wide, number] {
  const power = Math.round(x[0] / Math.LN2);
  const reduced = minus(x, times(LN2, wide(power)));
  const step = Math.round(reduced[0] * STEPS_PER_UNIT);
  const rest = minus(reduced, wide(step / STEPS_PER_UNIT));
  const r = rest[0];
  const tail = r * r * r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720 + r / 5040))));
  const near = plus(ONE, plus(rest, plus(times(rest, [r / 2, rest[1] / 2]), wide(tail))));
  steps ??= new Array(2 * STEPS_PER_UNIT);
  const coarse = steps[step + STEPS_PER_UNIT] ?? series(wide(step / STEPS_PER_UNIT), (n) => n);
  steps[step + STEPS_PER_UNIT] = coarse;
  return [times(coarse, near), power];
}

/** `factor × e^x`, rounded. */
export function exp(x: Wide, factor = ONE): number {
  if (!(Math.abs(x[0]) < 2000)) return Math.exp(x[0]) * factor[0];
  const [near, power] = exponential(x);
  return ldexp(times(near, factor)[0], power);
}

/** For a finite x above 0. */
export function log(x: Wide): Wide {
  const excess = minus(x, ONE);
  const e = excess[0];
  if (Math.abs(e) < 1e-6) return plus(excess, wide(e * e * (-1 / 2 + e * (1 / 3 - e / 4))));
  // One step of Newton's method doubles the digits of a guess.
  const guess = Math.log(x[0]);
  const [near, power] = exponential(wide(-guess));
  return plus(wide(guess), minus(times(near, [ldexp(x[0], power), ldexp(x[1], power)]), ONE));
}

export function pow(x: number, y: number): number {
  if (y === 2) return x * x;
  if (y === 0.5 && x > 0) return Math.sqrt(x);
  if (x === 1 || (x === -1 && Math.abs(y) === Infinity)) return 1;
  const isWhole = Number.isInteger(y);
  if (x === 0 || !Number.isFinite(x) || !(Math.abs(y) < 1e30) || (x < 0 && !isWhole))
    return x === -1 && isWhole ? 1 : x ** y;
  if (isWhole && Math.abs(y) <= 64) {
    // Multiplying is quicker, and exact where the result lies halfway between two doubles.
    const [fraction, exponent] = frexp(x);
    let result = ONE;
    for (let left = Math.abs(y), square = wide(fraction); left > 0; left >>= 1, square = times(square, square)) {
      if (left & 1) result = times(result, square);
    }
    const [high, low] = y < 0 ? over(ONE, result) : result;
    // C rounds such a result either way. Away from zero agrees with it on the one power of ten that is halfway.
    return ldexp(high + (low + high * 2 ** -100), exponent * y);
  }
  return exp(times(log(wide(Math.abs(x))), wide(y)), wide(x < 0 && y % 2 ? -1 : 1));
}
