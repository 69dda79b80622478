// The gamma, error and Bessel functions.
import { raise } from "../../value/operations/raise.ts";
import { copysign } from "./floats.ts";
import { exp, LN2, log, minus, ONE, over, PI, plus, series, times, type Wide, wide } from "./wide.ts";

const EULER: Wide = [0.5772156649015329, -4.942915152430645e-18];
const ROOT_PI: Wide = [1.772453850905516, -7.666586499825799e-17];
/** From here on, Stirling's series with these terms after the first has 70 bits. */
const STIRLING_FROM = 40;
const STIRLING = [-1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360, 1 / 156, -3617 / 122400];
const HALF_LOG_TAU_LESS_HALF = 0.4189385332046727;
const HANKEL_FROM = 100;
const MAX_BESSEL_ORDER = 1_000_000;

function stirlingTail(x: number): number {
  return STIRLING.reduceRight((sum, term) => sum / (x * x) + term) / x ** 3;
}

/** ln |Γ(x)|, for an x that is no pole and not huge. */
function logGamma(x: number): Wide {
  if (x < -STIRLING_FROM) {
    // Γ(x) Γ(-x) = -π / (x sin πx), and the series gives sin(angle) / angle.
    const offset = wide(Math.abs(x - Math.round(x)));
    const angle = times(PI, offset);
    const sine = times(
      offset,
      series(times(angle, angle), (n) => -2 * n * (2 * n + 1)),
    );
    return minus(log(over(ONE, times(sine, wide(-x)))), logGamma(-x));
  }
  let z = wide(x);
  let product = ONE;
  for (; z[0] < STIRLING_FROM; z = plus(z, ONE)) product = times(product, z);
  const main = minus(times(minus(z, wide(0.5)), log(z)), z);
  const correction = plus(
    over(ONE, times(z, wide(12))),
    plus(wide(stirlingTail(z[0])), times(plus(LN2, log(PI)), wide(0.5))),
  );
  return minus(plus(main, correction), log(times(product, wide(Math.sign(product[0])))));
}

function isPole(x: number): boolean {
  return x <= 0 && Number.isInteger(x);
}

export function gammaSign(x: number): number {
  return Object.is(x, -0) || (x < 0 && !isPole(x) && Math.floor(x) % 2) ? -1 : 1;
}

export function lgamma(x: number): number {
  if (isPole(x)) return Infinity;
  if (!Number.isFinite(x)) return Math.abs(x);
  if (x === 1 || x === 2) return 0;
  if (x < 8) return logGamma(x)[0];
  // Stirling's series in plain doubles, which rounds as C does.
  return (x - 0.5) * (log(wide(x))[0] - 1) + (HALF_LOG_TAU_LESS_HALF + (1 / 12 / x + stirlingTail(x)));
}

export function tgamma(x: number): number {
  if (Math.abs(x) < 1e-20) return 1 / x;
  if (isPole(x) || !(x > -Infinity)) return Number.NaN;
  return x > 172 ? Infinity : exp(logGamma(x)) * gammaSign(x);
}

/** For 0 ≤ x: a series gives erf, up to where a continued fraction for erfc is the quicker. */
function errorFunctions(x: number): [erf: Wide, erfc: Wide] {
  if (x > 28) return [ONE, wide(0)];
  const square = times(wide(x), wide(x));
  if (x < 2.5) {
    const sum = over(
      times(
        series(square, (n) => n + 0.5),
        wide(2 * x),
      ),
      ROOT_PI,
    );
    const erf = over(
      sum,
      series(square, (n) => n),
    );
    return [erf, minus(ONE, erf)];
  }
  let fraction = wide(x);
  for (let n = 80; n > 0; n--) fraction = plus(wide(x), over(wide(n / 2), fraction));
  const erfc = wide(exp(minus(wide(0), square), over(ONE, times(fraction, ROOT_PI))));
  return [minus(ONE, erfc), erfc];
}

export function erf(x: number): number {
  return copysign(errorFunctions(Math.abs(x))[0][0], x);
}

export function erfc(x: number): number {
  const [value, complement] = errorFunctions(Math.abs(x));
  return (x < 0 ? plus(ONE, value) : complement)[0];
}

/** [J, Y] of order 0 or 1 for a large x, by Hankel's expansion. */
function hankel(order: number, x: number): Wide[] {
  const sums = [0, 0];
  for (let n = 0, term = 1; n < 14; n++) {
    sums[n % 2] += n % 4 < 2 ? term : -term;
    term *= (4 * order - (2 * n + 1) ** 2) / (8 * (n + 1)) / x;
  }
  const [p, q] = sums;
  const sum = Math.sin(x) + Math.cos(x);
  const difference = Math.sin(x) - Math.cos(x);
  const [cosine, sine] = order ? [difference, -sum] : [sum, difference];
  return [p * cosine - q * sine, p * sine + q * cosine].map((value) => wide(value / ROOT_PI[0] / Math.sqrt(x)));
}

/** The next function in either direction from that of order n: `2n / x × current - previous`. */
function recur(n: number, x: number, current: Wide, previous: Wide): Wide {
  return minus(over(times(current, wide(2 * n)), wide(x)), previous);
}

/** [Jₙ, Y₀, Y₁] by Miller's downward recurrence, scaled by J₀ + 2J₂ + 2J₄ + … = 1, and Neumann's series for Y. */
function miller(order: number, x: number): Wide[] {
  const top = Math.max(order, x);
  let [above, current, wanted, total, even, odd] = [0, 1e-200, 0, 0, 0, 0].map(wide);
  for (let n = Math.ceil(top + 30 + 15 * Math.cbrt(top)); n > 0; n--) {
    const half = n >> 1;
    const signed = times(current, wide(half % 2 ? -1 : 1));
    if (n % 2 === 0) {
      total = plus(total, current);
      even = plus(even, over(signed, wide(half)));
    } else if (n > 1) odd = plus(odd, over(times(signed, wide(n)), wide(half * (half + 1))));
    [above, current] = [current, recur(n, x, current, above)];
    if (n - 1 === order) wanted = current;
    if (Math.abs(current[0]) > 1e100) {
      [above, current, wanted, total, even, odd] = [above, current, wanted, total, even, odd].map((value) =>
        times(value, wide(2 ** -332)),
      );
    }
  }
  total = plus(current, plus(total, total));
  const logarithm = plus(minus(log(wide(x)), LN2), EULER);
  const y0 = minus(times(logarithm, current), plus(even, even));
  const y1 = minus(times(minus(logarithm, ONE), above), plus(over(current, wide(x)), odd));
  return [over(wanted, total), ...[y0, y1].map((y) => over(plus(y, y), times(total, PI)))];
}

/** Of the first kind, J, or the second, Y, for a whole order. */
export function bessel(kind: "J" | "Y", order: number, x: number): number {
  const isSecond = kind === "Y";
  if (Number.isNaN(x) || (isSecond && x < 0)) return Number.NaN;
  if (order < 0) return (order % 2 ? -1 : 1) * bessel(kind, -order, x);
  if (x < 0) return (order % 2 ? -1 : 1) * bessel(kind, order, -x);
  if (x === Infinity) return 0;
  if (order > MAX_BESSEL_ORDER) raise(`the order of a Bessel function is limited to ${MAX_BESSEL_ORDER}`);
  if (x < 1e-20) {
    // Only the first term of each series counts.
    if (!isSecond) return (x / 2) ** order / tgamma(order + 1);
    return (order ? -tgamma(order) * (2 / Math.abs(x)) ** order : 2 * (Math.log(x) - Math.LN2 + EULER[0])) / Math.PI;
  }
  if (!isSecond && (x < HANKEL_FROM || order > x)) return miller(order, x)[0][0];
  let [current, above] = x < HANKEL_FROM ? miller(0, x).slice(1) : [0, 1].map((n) => hankel(n, x)[isSecond ? 1 : 0]);
  for (let n = 1; n <= order; n++) [current, above] = [above, recur(n, Math.min(x, 1e290), above, current)];
  return Number.isNaN(current[0]) ? -Infinity : current[0];
}
