// strptime as glibc has it, in the C locale.
import { type Clock, COMPOSITES, DAY, dayNumber, MONTHS, modulo, toClock, WEEKDAYS, weekdayOf } from "./calendar.ts";
import { zoneOf } from "./zone.ts";

/** What jq shows for a weekday and a day of the year that the text does not settle. */
const NO_WEEKDAY = 8;
const NO_YEAR_DAY = 367;
/** The last second of the last year that C can hold. */
export const MAX_SECONDS = 67768036191676800;

const TOKEN = /%[-_0^#]*\d*[EO]?(.?)|./gs;
const SPACE = /[ \t-\r]*/y;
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

let lastUsed: { format: string; steps: string[] } | undefined;

/** One step for each conversion, as its letter; a space for any white space; `=` and a character for a literal. */
function stepsOf(format: string): string[] {
  return [...format.matchAll(TOKEN)].flatMap(([whole, letter]) => {
    if (letter === undefined || letter === "%") return /[ \t-\r]/.test(whole) ? " " : `=${whole.slice(-1)}`;
    const composite = COMPOSITES[letter];
    return composite ? stepsOf(composite) : (SYNONYMS[letter] ?? letter.trim());
  });
}

/** The fields that `text` gives, and what is left of it; or undefined if it does not fit the format. */
export function parseTime(text: string, format: string, timeZone: string | undefined): [Clock, string] | undefined {
  if (lastUsed?.format !== format) lastUsed = { format, steps: stepsOf(format) };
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
  /** The last number read for each letter. */
  const seen = new Map<string, number>();
  let at = 0;

  function take(expected: RegExp): string | undefined {
    expected.lastIndex = at;
    const found = expected.exec(text)?.[0];
    at += found?.length ?? 0;
    return found;
  }

  /** Digits are read only while the number could stay in range, so `%m%d` reads `45` as 5 April. */
  function number([least, most]: readonly [number, number]): number {
    if (text[at] <= " ") take(SPACE);
    const start = at;
    let value = 0;
    while (text[at] >= "0" && text[at] <= "9" && value * 10 <= most && 10 ** (at - start) <= most)
      value = value * 10 + Number(text[at++]);
    return at > start && value >= least && value <= most ? value : -1;
  }

  function name(names: string): number {
    return names.split(" ").findIndex((full) =>
      [full, full.slice(0, 3)].some((spelling) => {
        const fits = text.slice(at, at + spelling.length).toLowerCase() === spelling.toLowerCase();
        if (fits) at += spelling.length;
        return fits;
      }),
    );
  }

  /** A conversion's value, or -1. */
  function read(step: string): number {
    const range = RANGES[step];
    if (range) return number(range);
    if (step === "a" || step === "b" || step === "p")
      return name(step === "a" ? WEEKDAYS : step === "b" ? MONTHS : "AM PM");
    if (step === "s") return Number(take(/\d+/y) ?? -1);
    const skipped = { " ": SPACE, z: UTC_OFFSET, Z: /[ \t-\r]*[^ \t-\r]*/y, G: /\d+/y }[step];
    return skipped && take(skipped) !== undefined ? 0 : -1;
  }

  for (const step of lastUsed.steps) {
    if (step.length === 2) {
      if (text[at++] !== step[1]) return undefined;
      continue;
    }
    const value = read(step);
    if (value < 0 || value >= MAX_SECONDS) return undefined;
    seen.set(step, value);
    switch (step) {
      case "Y":
        clock.year = value;
        seen.delete("y");
        break;
      case "y":
        clock.year = value + (value < 69 ? 2000 : 1900);
        break;
      case "m":
      case "b":
        clock.month = step === "m" ? value - 1 : value;
        seen.set("m", value);
        break;
      case "d":
        clock.day = value;
        break;
      case "H":
        clock.hour = value;
        seen.delete("I");
        break;
      case "I":
        clock.hour = value % 12;
        break;
      case "M":
        clock.minute = value;
        break;
      case "S":
        clock.second = value;
        break;
      case "a":
      case "u":
      case "w":
        clock.weekday = value % 7;
        seen.set("w", value);
        break;
      case "j":
        clock.yearDay = value - 1;
        break;
      case "s":
        clock = toClock(value + zoneOf(timeZone).offset(value));
        break;
    }
  }
  complete(clock, seen);
  return [clock, text.slice(at)];
}

/** Works out the fields that follow from those seen. */
function complete(clock: Clock, seen: Map<string, number>): void {
  if (seen.has("I") && seen.get("p")) clock.hour += 12;
  const century = seen.get("C");
  if (century !== undefined) clock.year = century * 100 + (seen.has("y") ? clock.year % 100 : 0);
  const newYear = dayNumber(clock.year, 0, 1);
  const hasDate = seen.has("Y") || seen.has("y") || seen.has("C") || seen.has("m") || seen.has("d");
  const week = seen.has("w") ? (seen.get("U") ?? seen.get("W")) : undefined;
  if (week !== undefined && !seen.has("j")) {
    const weekStart = seen.has("U") ? 0 : 1;
    clock.yearDay = modulo(weekStart - weekdayOf(newYear), 7) + (week - 1) * 7 + modulo(clock.weekday - weekStart, 7);
  }
  if (week !== undefined || (hasDate && seen.has("j") && !seen.has("w"))) {
    const { year, month, day } = toClock((newYear + clock.yearDay) * DAY);
    if (!seen.has("m")) clock.month = month + (year - clock.year) * 12;
    if (!seen.has("d")) clock.day = day;
  }
  if (!hasDate) return;
  const days = dayNumber(clock.year, clock.month, clock.day);
  if (!seen.has("w")) clock.weekday = weekdayOf(days);
  if (!seen.has("j") && week === undefined) clock.yearDay = days - newYear;
}
