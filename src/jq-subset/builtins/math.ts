import { negate } from "../value/operations/arithmetic.ts";
import { compare } from "../value/operations/compare.ts";
import { raiseAbout } from "../value/operations/raise.ts";
import { asNumber, type Value } from "../value/value.ts";
import type { Family, Native } from "./family.ts";
import {
  copysign,
  fma,
  frexp,
  isOrdinary,
  ldexp,
  logb,
  MIN_NORMAL,
  nextafter,
  remainder,
  rint,
  round,
} from "./math/floats.ts";
import { bessel, erf, erfc, gammaSign, lgamma, tgamma } from "./math/special.ts";
import { exp, LN2, LN10, log, minus, ONE, over, plus, pow, times, type Wide, wide } from "./math/wide.ts";

const INT_LIMIT = 2 ** 31;

function operand(value: Value): number {
  return asNumber(value) ?? raiseAbout(value, "number required");
}

function unary(compute: (x: number) => Value): Native {
  return (input) => compute(operand(input));
}

function binary(compute: (x: number, y: number) => number): Native {
  return (_, a, b) => compute(operand(a), operand(b));
}

/** False for anything but a number. */
function predicate(holds: (x: number) => boolean): Native {
  return (input) => {
    const x = asNumber(input);
    return x !== undefined && holds(x);
  };
}

function logarithm(logOfBase: Wide): Native {
  return unary((x) => (x > 0 && x < Infinity ? over(log(wide(x)), logOfBase)[0] : Math.log(x)));
}

/** A double passed where C wants an int. */
function toInt(x: number): number {
  return Math.max(Math.min(x, INT_LIMIT - 1), -INT_LIMIT) | 0;
}

function scale(x: number, power: number): number {
  return ldexp(x, toInt(power));
}

function scalb(x: number, power: number): number {
  if (!Number.isFinite(power)) return x * 2 ** power;
  return Number.isInteger(power) ? scale(x, power) : Number.NaN;
}

/** The textbook formula, as in C. V8's own takes a rougher `exp`. */
function cosh(x: number): number {
  const size = Math.abs(x);
  if (!(size > Math.LN2 / 2 && size < 700)) return Math.cosh(x);
  const power = exp(wide(size));
  return power / 2 + 0.5 / power;
}

function hypot(x: number, y: number): number {
  const rough = Math.hypot(x, y);
  if (!isOrdinary(rough)) return rough;
  const [root, power] = frexp(rough);
  const [a, b, c] = [ldexp(x, -power), ldexp(y, -power), root].map((side) => times(wide(side), wide(side)));
  return ldexp(root + minus(plus(a, b), c)[0] / (2 * root), power);
}

export const math: Family = {
  natives: {
    // The commonest have their own functions, so that the engine can inline each.
    "floor/0": (input) => Math.floor(operand(input)),
    "ceil/0": (input) => Math.ceil(operand(input)),
    "round/0": (input) => round(operand(input)),
    "sqrt/0": (input) => Math.sqrt(operand(input)),
    "abs/0": (input) => (compare(input, 0) < 0 ? negate(input) : input),
    "fabs/0": unary(Math.abs),
    "trunc/0": unary(Math.trunc),
    "rint/0": unary(rint),
    "nearbyint/0": unary(rint),
    "modf/0": unary((x) => [Math.abs(x) === Infinity ? copysign(0, x) : x % 1, Math.trunc(x)]),
    "fmod/2": binary((x, y) => x % y),
    "remainder/2": binary(remainder),
    "drem/2": binary(remainder),
    "fdim/2": binary((x, y) => (x <= y ? 0 : x - y)),
    "fmax/2": binary((x, y) => (Number.isNaN(x) ? y : Number.isNaN(y) ? x : Math.max(x, y))),
    "fmin/2": binary((x, y) => (Number.isNaN(x) ? y : Number.isNaN(y) ? x : Math.min(x, y))),
    "fma/3": (_, a, b, c) => fma(operand(a), operand(b), operand(c)),

    "copysign/2": binary(copysign),
    "frexp/0": unary(frexp),
    "significand/0": unary((x) => frexp(x)[0] * 2),
    "logb/0": unary(logb),
    "ldexp/2": binary(scale),
    "scalbln/2": binary(scale),
    "scalb/2": binary(scalb),
    "nextafter/2": binary(nextafter),
    "nexttoward/2": binary(nextafter),

    "pow/2": binary(pow),
    "cbrt/0": unary(Math.cbrt),
    "hypot/2": binary(hypot),
    "exp/0": unary((x) => exp(wide(x))),
    "exp2/0": unary((x) => pow(2, x)),
    "exp10/0": unary((x) => pow(10, x)),
    "expm1/0": unary(Math.expm1),
    "log/0": logarithm(ONE),
    "log2/0": logarithm(LN2),
    "log10/0": logarithm(LN10),
    "log1p/0": unary(Math.log1p),

    "sin/0": unary(Math.sin),
    "cos/0": unary(Math.cos),
    "tan/0": unary(Math.tan),
    "asin/0": unary(Math.asin),
    "acos/0": unary(Math.acos),
    "atan/0": unary(Math.atan),
    "atan2/2": binary(Math.atan2),
    "sinh/0": unary(Math.sinh),
    "cosh/0": unary(cosh),
    "tanh/0": unary(Math.tanh),
    "asinh/0": unary(Math.asinh),
    "acosh/0": unary(Math.acosh),
    "atanh/0": unary(Math.atanh),

    "gamma/0": unary(lgamma),
    "lgamma/0": unary(lgamma),
    "lgamma_r/0": unary((x) => [lgamma(x), gammaSign(x)]),
    "tgamma/0": unary(tgamma),
    "erf/0": unary(erf),
    "erfc/0": unary(erfc),
    "j0/0": unary((x) => bessel("J", 0, x)),
    "j1/0": unary((x) => bessel("J", 1, x)),
    "jn/2": binary((order, x) => bessel("J", toInt(order), x)),
    "y0/0": unary((x) => bessel("Y", 0, x)),
    "y1/0": unary((x) => bessel("Y", 1, x)),
    "yn/2": binary((order, x) => bessel("Y", toInt(order), x)),

    "infinite/0": () => Infinity,
    "nan/0": () => Number.NaN,
    "isnan/0": predicate(Number.isNaN),
    "isinfinite/0": predicate((x) => Math.abs(x) === Infinity),
    "isfinite/0": predicate((x) => Math.abs(x) !== Infinity),
    "isnormal/0": predicate((x) => Number.isFinite(x) && Math.abs(x) >= MIN_NORMAL),
  },
  definitions: {
    "finites/0": "def finites: select(isfinite);",
    "normals/0": "def normals: select(isnormal);",
  },
};
