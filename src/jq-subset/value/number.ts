// Numbers are doubles, but jq keeps a literal's decimal digits until arithmetic touches it. A non-zero integer of up
// to 15 digits behaves the same either way, so it is a plain JS number; any other literal is a NumberLiteral.

import { DOT, MINUS, ZERO } from "../../text/ascii.ts";
import { decodeAscii } from "../../text/utf8.ts";

const EXACT_DIGITS = 15;
const EXACT_BELOW = 1e15;
export const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
// The range of jq's decimal numbers, and the digits that it rounds to on the way to a double.
const MAX_EXPONENT = 999_999_999;
const MIN_EXPONENT = -1_147_483_646;
const DOUBLE_DIGITS = 17;

const NUMBER_START = /^[-+]?([\d.]|s?nan0*$|inf(inity)?$)/i;
const DECIMAL = /^([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([-+]?\d+))?$/i;

/** `digits × 10^exponent`, with no leading zero unless the number is 0. */
interface Decimal {
  readonly negative: boolean;
  readonly digits: string;
  readonly exponent: number;
}

export class NumberLiteral {
  readonly value: number;
  /** For a short literal with no exponent, its digits after the point; it then needs no text. Otherwise -1. */
  readonly decimals: number;
  private spelling: string | undefined;

  constructor(value: number, decimals: number, spelling: string | undefined) {
    this.value = value;
    this.decimals = decimals;
    this.spelling = spelling;
  }

  /** As jq prints it. */
  get text(): string {
    this.spelling ??= this.value.toFixed(this.decimals);
    return this.spelling;
  }
}

/** Unlike a computed 0, it stays 0 when negated. */
const LITERAL_ZERO = new NumberLiteral(0, 0, "0");

/** A number that the scanner has accepted. `respell` is its RESPELL flag. */
export function readNumber(bytes: Uint8Array, start: number, end: number, respell: boolean): number | NumberLiteral {
  if (!respell && end - start <= EXACT_DIGITS) {
    const negative = bytes[start] === MINUS;
    let whole = 0;
    let decimals = 0;
    for (let at = negative ? start + 1 : start; at < end; at++) {
      if (bytes[at] === DOT) decimals = end - at - 1;
      else whole = whole * 10 + (bytes[at] - ZERO);
    }
    if (whole !== 0 || !negative) {
      if (negative) whole = -whole;
      if (decimals > 0) return new NumberLiteral(whole / POWERS_OF_TEN[decimals], decimals, undefined);
      return whole === 0 ? LITERAL_ZERO : whole;
    }
  }
  const text = decodeAscii(bytes, start, end);
  if (respell || text.length > DOUBLE_DIGITS + 1) return parseNumber(text) ?? Number.NaN;
  // 17 digits or fewer need no rounding of their own, unless all 18 characters are digits.
  const value = Number(text);
  return Math.abs(value) < EXACT_BELOW && !Number.isInteger(value)
    ? new NumberLiteral(value, -1, text)
    : (parseNumber(text) ?? Number.NaN);
}

/** Any spelling that jq reads as a number, or undefined. */
export function parseNumber(text: string): number | NumberLiteral | undefined {
  let whole = 0;
  let length = 0;
  for (; length < text.length && length < EXACT_DIGITS; length++) {
    const digit = text.charCodeAt(length) - ZERO;
    if (digit < 0 || digit > 9) break;
    whole = whole * 10 + digit;
  }
  if (length === text.length && whole > 0) return whole;
  if (!NUMBER_START.test(text)) return undefined;
  const decimal = toDecimal(text);
  if (decimal !== undefined) return fromDecimal(decimal);
  if (/^[-+]?s?nan0*$/i.test(text)) return Number.NaN;
  if (/^[-+]?inf(inity)?$/i.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  return undefined;
}

function toDecimal(text: string): Decimal | undefined {
  const parts = DECIMAL.exec(text);
  if (parts === null) return undefined;
  const [, sign, whole, fraction = "", exponent = "0"] = parts;
  const digits = (whole + fraction).replace(/^0+/, "") || "0";
  return { negative: sign === "-", digits, exponent: Number(exponent) - fraction.length };
}

function fromDecimal(decimal: Decimal): number | NumberLiteral {
  const { negative, digits, exponent } = decimal;
  if (exponent + digits.length - 1 > MAX_EXPONENT) {
    if (digits === "0") return fromDecimal({ negative, digits, exponent: MAX_EXPONENT });
    return negative ? -Infinity : Infinity;
  }
  if (exponent < MIN_EXPONENT) return fromDecimal({ negative, digits: "0", exponent: MIN_EXPONENT });
  const value = toDouble(decimal);
  if (exponent === 0 && digits.length <= EXACT_DIGITS && value !== 0) return value;
  const isPlain = exponent <= 0 && exponent >= -6 && digits.length <= EXACT_DIGITS && !Object.is(value, -0);
  return new NumberLiteral(value, isPlain ? 0 - exponent : -1, spell(decimal));
}

function toDouble({ negative, digits, exponent }: Decimal): number {
  let kept = digits.slice(0, DOUBLE_DIGITS);
  const dropped = digits.slice(DOUBLE_DIGITS);
  const isTie = /^50*$/.test(dropped);
  if (isTie ? Number(kept.at(-1)) % 2 === 1 : dropped > "5") kept = String(BigInt(kept) + 1n);
  return Number(`${negative ? "-" : ""}${kept}e${exponent + dropped.length}`);
}

/** The General Decimal Arithmetic specification's scientific string. */
function spell({ negative, digits, exponent }: Decimal): string {
  const sign = negative ? "-" : "";
  const point = digits.length + exponent;
  if (exponent === 0) return sign + digits;
  if (exponent < 0 && point > 0) return `${sign}${digits.slice(0, point)}.${digits.slice(point)}`;
  if (exponent < 0 && point > -6) return `${sign}0.${"0".repeat(-point)}${digits}`;
  return `${sign}${digits[0]}${digits.length > 1 ? "." : ""}${digits.slice(1)}E${point > 0 ? "+" : ""}${point - 1}`;
}

/** As jq prints it in JSON: NaN is `null`, and an infinity is the largest double. */
export function formatNumber(number: number | NumberLiteral): string {
  if (typeof number !== "number") return number.text;
  const size = Math.abs(number);
  if (size < 1e16 && size >= 1e-4) return String(number);
  if (size === 0) return Object.is(number, -0) ? "-0" : "0";
  if (Number.isNaN(number)) return "null";
  const [mantissa, power] = Math.min(size, Number.MAX_VALUE).toExponential().split("e");
  const sign = number < 0 ? "-" : "";
  const digits = mantissa.replace(".", "");
  const zeros = Number(power) + 1 - digits.length;
  if (size > 1 && zeros <= 15) {
    return zeros >= 0 ? sign + digits + "0".repeat(zeros) : String(number);
  }
  return `${sign}${mantissa}e${power[0]}${power.slice(1).padStart(2, "0")}`;
}

export function negateNumber(number: number | NumberLiteral): number | NumberLiteral {
  if (typeof number === "number") return -number;
  if (number.decimals > 0 && number.value !== 0) return new NumberLiteral(-number.value, number.decimals, undefined);
  const { text } = number;
  const keepsNoSign = text[0] === "-" || /^[0.]+(E|$)/.test(text);
  return parseNumber(keepsNoSign ? text.replace(/^-/, "") : `-${text}`) ?? Number.NaN;
}

/** The absolute value, with a literal's digits kept. */
export function absoluteNumber(number: number | NumberLiteral): number | NumberLiteral {
  if (typeof number === "number") return Math.abs(number);
  return number.value < 0 || (number.value === 0 && number.text[0] === "-") ? negateNumber(number) : number;
}

/** Orders two numbers that are the same double: their digits decide, if both still have them. */
export function compareDigits(a: number | NumberLiteral, b: number | NumberLiteral): number {
  if (isShort(a) && isShort(b)) return 0;
  const x = exactDigits(a);
  const y = exactDigits(b);
  if (x === undefined || y === undefined) return 0;
  const sign = signOf(x);
  if (sign !== signOf(y) || sign === 0) return sign - signOf(y);
  const magnitude = x.digits.length + x.exponent - (y.digits.length + y.exponent);
  if (magnitude !== 0) return sign * Math.sign(magnitude);
  const width = Math.max(x.digits.length, y.digits.length);
  const left = x.digits.padEnd(width, "0");
  const right = y.digits.padEnd(width, "0");
  return left === right ? 0 : left < right ? -sign : sign;
}

function isShort(number: number | NumberLiteral): boolean {
  return typeof number === "number" || number.decimals >= 0;
}

function exactDigits(number: number | NumberLiteral): Decimal | undefined {
  if (typeof number !== "number") return toDecimal(number.text);
  return isLikeLiteral(number) ? toDecimal(String(number)) : undefined;
}

/** Whether the number behaves just as the literal that spells it. */
function isLikeLiteral(number: number): boolean {
  return Number.isInteger(number) && number !== 0 && Math.abs(number) < EXACT_BELOW;
}

function signOf({ negative, digits }: Decimal): number {
  return digits === "0" ? 0 : negative ? -1 : 1;
}
