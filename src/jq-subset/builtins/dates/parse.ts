// strptime as glibc has it, in the C locale, and with `%f` for a fraction of a second.
import { ZERO } from "../../../text/ascii.ts";
import {
  type Clock,
  COMPOSITES,
  DAY,
  dayNumber,
  MONTHS,
  modulo,
  SHORT_NAME,
  toClock,
  WEEKDAYS,
  weekdayOf,
} from "./calendar.ts";
import { remembered } from "./remembered.ts";
import { zoneOf } from "./zone.ts";

/** What jq shows for a weekday and a day of the year that the text does not settle. */
const NO_WEEKDAY = 8;
const NO_YEAR_DAY = 367;
/** The last second of the last year that C can hold. */
export const MAX_SECONDS = 67768036191676800;
/** With no more digits than this, a fraction cannot round up to the next second. */
const SAFE_FRACTION_DIGITS = 14;
const CACHED_FORMATS = 64;

const TOKEN = /%[-_0^#]*\d*[EO]?(.?)|./gs;
const SPACE = /[ \t-\r]*/y;
const DIGITS = /\d+/y;
const ZONE_NAME = /[ \t-\r]*[^ \t-\r]*/y;
const UTC_OFFSET = /[ \t-\r]*(Z|[-+]\d\d(:?[0-5]\d|(?!:?\d)))/y;

/** The least and greatest value of each numeric conversion. */
const RANGES: Readonly<Record<string, readonly [number, number] | undefined>> = {
  C: [0, 99],
  d: [1, 31],
  g: [0, 99],
  H: [0, 23],
  I: [1, 12],
  j: [1, 366],
  m: [1, 12],
  M: [0, 59],
  S: [0, 61],
  u: [1, 7],
  U: [0, 53],
  V: [0, 53],
  w: [0, 6],
  W: [0, 53],
  y: [0, 99],
  Y: [0, 9999],
};
const SYNONYMS: Readonly<Record<string, string | undefined>> = {
  A: "a",
  B: "b",
  h: "b",
  e: "d",
  k: "H",
  l: "I",
  n: " ",
  t: " ",
};

/** A text being read. Each method gives a value, or -1 if the text has none there. */
class Reading {
  readonly text: string;
  at = 0;

  constructor(text: string) {
    this.text = text;
  }

  literal(code: number): number {
    return this.text.charCodeAt(this.at++) === code ? 0 : -1;
  }

  skip(expected: RegExp): number {
    expected.lastIndex = this.at;
    if (!expected.test(this.text)) return -1;
    this.at = expected.lastIndex;
    return 0;
  }

  /** Digits are read only while the number could stay in range, so `%m%d` reads `45` as 5 April. */
  number(least: number, most: number): number {
    const { text } = this;
    if (text[this.at] <= " ") this.skip(SPACE);
    const start = this.at;
    let value = 0;
    for (let unit = 1; unit <= most && value * 10 <= most; unit *= 10) {
      const digit = text.charCodeAt(this.at) - ZERO;
      if (!(digit >= 0 && digit <= 9)) break;
      value = value * 10 + digit;
      this.at++;
    }
    return this.at > start && value >= least && value <= most ? value : -1;
  }

  /** The names are in lower case, and their short forms are all as long. */
  name(names: readonly string[], shortNames: readonly string[]): number {
    const { length } = shortNames[0];
    const { text, at } = this;
    const found = shortNames.indexOf(text.slice(at, at + length).toLowerCase());
    if (found < 0) return found;
    const full = names[found];
    this.at += text.slice(at, at + full.length).toLowerCase() === full ? full.length : length;
    return found;
  }
}

interface Directive {
  /** The conversion's letter, if it is one. */
  readonly letter: string;
  readonly read: (reading: Reading) => number;
}

const SKIPPED: Readonly<Record<string, RegExp | undefined>> = {
  " ": SPACE,
  z: UTC_OFFSET,
  Z: ZONE_NAME,
  G: DIGITS,
  f: DIGITS,
  s: DIGITS,
};
const NAMES: Readonly<Record<string, readonly string[] | undefined>> = { a: WEEKDAYS, b: MONTHS, p: ["AM", "PM"] };

function readerOf(letter: string): Directive["read"] {
  const range = RANGES[letter];
  if (range) return (reading) => reading.number(range[0], range[1]);
  const names = NAMES[letter]?.map((name) => name.toLowerCase());
  if (names) {
    const shortNames = names.map((name) => name.slice(0, SHORT_NAME));
    return (reading) => reading.name(names, shortNames);
  }
  const skipped = SKIPPED[letter];
  return skipped ? (reading) => reading.skip(skipped) : () => -1;
}

function compileSteps(format: string): Directive[] {
  return [...format.matchAll(TOKEN)].flatMap(([whole, given]): Directive | Directive[] => {
    if (given === undefined && /[ \t-\r]/.test(whole)) return { letter: "", read: readerOf(" ") };
    if (given === undefined || given === "%") {
      const code = whole.charCodeAt(whole.length - 1);
      return { letter: "", read: (reading) => reading.literal(code) };
    }
    const composite = COMPOSITES[given];
    const letter = SYNONYMS[given] ?? given.trim();
    return composite ? compileSteps(composite) : { letter, read: readerOf(letter) };
  });
}

const stepsOf = /* @__PURE__ */ remembered(CACHED_FORMATS, compileSteps);

/** What the text gave, where other fields follow from that. */
class Seen {
  year = false;
  shortYear = false;
  month = false;
  day = false;
  weekday = false;
  yearDay = false;
  twelveHours = false;
  afternoon = false;
  century: number | undefined = undefined;
  sundayWeek: number | undefined = undefined;
  mondayWeek: number | undefined = undefined;
}

/** Read as one decimal, the sum is rounded once. */
function withFraction(second: number, digits: string): number {
  const sum = Number(`${second}.${digits}`);
  return sum < second + 1 ? sum : Number(`${second}.${digits.slice(0, SAFE_FRACTION_DIGITS)}`);
}

/** The fields that `text` gives, and what is left of it; or undefined if it does not fit the format. */
export function parseTime(text: string, format: string, timeZone: string | undefined): [Clock, string] | undefined {
  let clock: Clock = {
    year: 1900,
    month: 0,
    day: 0,
    hour: 0,
    minute: 0,
    second: 0,
    weekday: NO_WEEKDAY,
    yearDay: NO_YEAR_DAY,
  };
  const seen = new Seen();
  const reading = new Reading(text);
  let fraction = "";
  for (const { letter, read } of stepsOf(format)) {
    const start = reading.at;
    const value = read(reading);
    if (value < 0) return undefined;
    switch (letter) {
      case "":
        break;
      case "Y":
        clock.year = value;
        seen.year = true;
        seen.shortYear = false;
        break;
      case "y":
        clock.year = value + (value < 69 ? 2000 : 1900);
        seen.year = seen.shortYear = true;
        break;
      case "m":
      case "b":
        clock.month = letter === "m" ? value - 1 : value;
        seen.month = true;
        break;
      case "d":
        clock.day = value;
        seen.day = true;
        break;
      case "H":
      case "I":
        seen.twelveHours = letter === "I";
        clock.hour = seen.twelveHours ? value % 12 : value;
        break;
      case "M":
        clock.minute = value;
        break;
      case "S":
        clock.second = value;
        break;
      case "f":
        fraction = text.slice(start, reading.at);
        break;
      case "p":
        seen.afternoon = value === 1;
        break;
      case "a":
      case "u":
      case "w":
        clock.weekday = value % 7;
        seen.weekday = true;
        break;
      case "j":
        clock.yearDay = value - 1;
        seen.yearDay = true;
        break;
      case "C":
        seen.century = value;
        break;
      case "U":
        seen.sundayWeek = value;
        break;
      case "W":
        seen.mondayWeek = value;
        break;
      case "s": {
        const instant = Number(text.slice(start, reading.at));
        if (instant >= MAX_SECONDS) return undefined;
        clock = toClock(instant + zoneOf(timeZone).offset(instant));
      }
    }
  }
  complete(clock, seen);
  if (fraction !== "") clock.second = withFraction(clock.second, fraction);
  return [clock, text.slice(reading.at)];
}

/** Works out the fields that follow from those seen. */
function complete(clock: Clock, seen: Seen): void {
  if (seen.twelveHours && seen.afternoon) clock.hour += 12;
  const { century } = seen;
  if (century !== undefined) clock.year = century * 100 + (seen.shortYear ? clock.year % 100 : 0);
  const newYear = dayNumber(clock.year, 0, 1);
  const hasDate = seen.year || century !== undefined || seen.month || seen.day;
  const week = seen.weekday ? (seen.sundayWeek ?? seen.mondayWeek) : undefined;
  if (week !== undefined && !seen.yearDay) {
    const weekStart = seen.sundayWeek === undefined ? 1 : 0;
    clock.yearDay = modulo(weekStart - weekdayOf(newYear), 7) + (week - 1) * 7 + modulo(clock.weekday - weekStart, 7);
  }
  if (week !== undefined || (hasDate && seen.yearDay && !seen.weekday)) {
    const { year, month, day } = toClock((newYear + clock.yearDay) * DAY);
    if (!seen.month) clock.month = month + (year - clock.year) * 12;
    if (!seen.day) clock.day = day;
  }
  if (!hasDate) return;
  const days = dayNumber(clock.year, clock.month, clock.day);
  if (!seen.weekday) clock.weekday = weekdayOf(days);
  if (!seen.yearDay && week === undefined) clock.yearDay = days - newYear;
}
