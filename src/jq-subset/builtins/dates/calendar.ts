// The proleptic Gregorian calendar. Date would be slower, and ends at the year 275760 where C's goes on.

/** C's `struct tm`, with the year in full. Months, weekdays (from Sunday) and days of the year count from 0. */
export interface Clock {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
  weekday: number;
  yearDay: number;
}

export const HOUR = 3600;
export const DAY = 86400;
export const MONTHS =
  /* @__PURE__ */ "January February March April May June July August September October November December".split(" ");
export const WEEKDAYS = /* @__PURE__ */ "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");
/** The length of a month's or a weekday's short name. */
export const SHORT_NAME = 3;

/** The conversions that stand for several others, in the C locale. */
export const COMPOSITES: Readonly<Record<string, string | undefined>> = {
  c: "%a %b %e %H:%M:%S %Y",
  D: "%m/%d/%y",
  F: "%Y-%m-%d",
  r: "%I:%M:%S %p",
  R: "%H:%M",
  T: "%H:%M:%S",
  x: "%m/%d/%y",
  X: "%H:%M:%S",
};

const DAYS_PER_YEAR = 365.2425;
/** From 1 March of the year 0 to 1 January 1970. */
const EPOCH_DAY = 719468;

export function modulo(number: number, divisor: number): number {
  return number - Math.floor(number / divisor) * divisor;
}

/** Days since 1970. A month or day out of range carries over. */
export function dayNumber(year: number, month: number, day: number): number {
  // With years that start in March, the leap day comes last and every five months have 153 days.
  const years = year + Math.floor((month - 2) / 12);
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return years * 365 + leapDays + Math.floor((153 * modulo(month - 2, 12) + 2) / 5) + day - 1 - EPOCH_DAY;
}

export function weekdayOf(days: number): number {
  return modulo(days + 4, 7);
}

export function toSeconds(
  year: number,
  month: number,
  day: number,
  hour: number,
  minute: number,
  second: number,
): number {
  return dayNumber(year, month, day) * DAY + hour * HOUR + minute * 60 + second;
}

export function toClock(seconds: number): Clock {
  const days = Math.floor(seconds / DAY);
  const time = seconds - days * DAY;
  let marchYear = Math.floor((days + EPOCH_DAY + 2) / DAYS_PER_YEAR);
  if (dayNumber(marchYear, 2, 1) > days) marchYear--;
  const months = Math.floor((5 * (days - dayNumber(marchYear, 2, 1)) + 2) / 153) + 2;
  const year = months < 12 ? marchYear : marchYear + 1;
  const month = months % 12;
  return {
    year,
    month,
    day: days - dayNumber(year, month, 0),
    hour: Math.floor(time / HOUR),
    minute: Math.floor(time / 60) % 60,
    second: time % 60,
    weekday: weekdayOf(days),
    yearDay: days - dayNumber(year, 0, 1),
  };
}
