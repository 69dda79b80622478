// The C functions whose results are exact, or rounded once: they work on a double's significand and exponent.

export const MIN_NORMAL = 2 ** -1022;
const MIN_EXPONENT = -1074;
const PRECISION = 53;

let bits: DataView | undefined;

function bitsOf(x: number): DataView {
  bits ??= new DataView(new ArrayBuffer(8));
  bits.setFloat64(0, x);
  return bits;
}

/** For -1022 to 1023. */
function powerOfTwo(exponent: number): number {
  const view = bitsOf(0);
  view.setUint16(0, (exponent + 1023) << 4);
  return view.getFloat64(0);
}

/** Neither zero, infinite nor NaN. */
export function isOrdinary(x: number): boolean {
  return x !== 0 && Number.isFinite(x);
}

export function copysign(size: number, sign: number): number {
  return sign < 0 || Object.is(sign, -0) ? -Math.abs(size) : Math.abs(size);
}

/** `x` as a fraction from 0.5 up to 1, and a power of two. */
export function frexp(x: number): [number, number] {
  if (!isOrdinary(x)) return [x, 0];
  const shift = Math.abs(x) < MIN_NORMAL ? 64 : 0;
  const view = bitsOf(shift ? x * 2 ** 64 : x);
  const top = view.getUint16(0);
  view.setUint16(0, (top & 0x800f) | 0x3fe0);
  return [view.getFloat64(0), ((top >> 4) & 0x7ff) - 1022 - shift];
}

export function ldexp(x: number, power: number): number {
  if (Math.abs(power) <= 1022) return x * powerOfTwo(power);
  const [fraction, exponent] = frexp(x);
  const total = Math.max(Math.min(exponent + power, 2000), -2000);
  return fraction * powerOfTwo(total >> 1) * powerOfTwo(total - (total >> 1));
}

export function logb(x: number): number {
  return isOrdinary(x) ? frexp(x)[1] - 1 : Math.log(Math.abs(x));
}

export function nextafter(x: number, toward: number): number {
  if (!(x < toward || x > toward)) return x === toward ? toward : Number.NaN;
  if (x === 0) return copysign(Number.MIN_VALUE, toward);
  const view = bitsOf(x);
  view.setBigInt64(0, view.getBigInt64(0) + (x < toward === x > 0 ? 1n : -1n));
  return view.getFloat64(0);
}

/** Halves go away from zero. */
export function round(x: number): number {
  return x < 0 ? -Math.round(-x) : Math.round(x);
}

/** Halves go to the even neighbour. */
export function rint(x: number): number {
  return Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x);
}

/** What is left after the nearest multiple of `y`; of two, the even one. */
export function remainder(x: number, y: number): number {
  const divisor = Math.abs(y);
  let left = Math.abs(x) % (2 * divisor);
  if (2 * left > divisor) {
    left -= divisor;
    if (2 * left >= divisor) left -= divisor;
  }
  return left * copysign(1, x);
}

function toInteger(x: number): [bigint, number] {
  const [fraction, exponent] = frexp(x);
  return [BigInt(fraction * 2 ** PRECISION), exponent - PRECISION];
}

export function fma(x: number, y: number, z: number): number {
  if (!isOrdinary(x) || !isOrdinary(y) || z === 0) return z === 0 && x && y ? x * y : x * y + z;
  if (!Number.isFinite(z)) return z;
  const [[a, aPower], [b, bPower], [c, cPower]] = [x, y, z].map(toInteger);
  const power = Math.min(aPower + bPower, cPower) - 1;
  const sum = ((a * b) << BigInt(aPower + bPower - power)) + (c << BigInt(cPower - power));
  const size = sum < 0n ? -sum : sum;
  const dropped = Math.max(size.toString(2).length - PRECISION, MIN_EXPONENT - power, 1);
  const shift = BigInt(dropped);
  const rounded = (size + (1n << (shift - 1n)) - 1n + ((size >> shift) & 1n)) >> shift;
  return copysign(ldexp(Number(rounded), power + dropped), Number(sum));
}
