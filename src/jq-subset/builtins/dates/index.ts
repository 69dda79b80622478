import { ZERO } from "../../../text/ascii.ts";
import type { Host } from "../../run/host.ts";
import { Raised, raise } from "../../value/operations/raise.ts";
import { asArray, asNumber, asString, type Value } from "../../value/value.ts";
import type { Family } from "../family.ts";
import { type Clock, HOUR, toClock, toSeconds } from "./calendar.ts";
import { formatTime } from "./format.ts";
import { MAX_SECONDS, parseTime } from "./parse.ts";
import { fixedZone, instantOf, type Zone, zoneOf } from "./zone.ts";

const ISO_FORMAT = "%Y-%m-%dT%H:%M:%SZ";
const RFC_3339 =
  /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])[Tt ](?:[01]\d|2[0-3]):[0-5]\d:(?:[0-5]\d|60)(?:\.\d+)?(?:[Zz]|[-+](?:[01]\d|2[0-3]):?[0-5]\d)$/;
/** The length of `2000-01-01T00:00:00`. */
const WHOLE_SECONDS_END = 19;
/** jq's buffer for `strftime` is this much longer than the format. */
const FORMAT_SLACK = 100;
const INT_LIMIT = 2 ** 31;
const GMT = /* @__PURE__ */ fixedZone(0, "GMT");

/** C reads a string up to its first NUL. */
function cString(value: Value): string | undefined {
  const text = asString(value);
  return text?.includes("\0") ? text.slice(0, text.indexOf("\0")) : text;
}

function wholeSeconds(seconds: number): number {
  if (!(Math.abs(seconds) < MAX_SECONDS)) raise("error converting number of seconds since epoch to datetime");
  return Math.trunc(seconds) + 0;
}

function toArray({ year, month, day, hour, minute, second, weekday, yearDay }: Clock, fraction = 0): Value[] {
  return [year, month, day, hour, minute, second + fraction, weekday, yearDay];
}

function brokenDown(input: Value, zone: Zone, name: string): Value[] {
  const seconds = asNumber(input) ?? raise(`${name}() requires numeric inputs`);
  const instant = wholeSeconds(seconds);
  return toArray(toClock(instant + zone.offset(instant)), seconds - Math.floor(seconds));
}

/** A broken-down time as seconds on its own clock. Missing fields are C's zeros. */
function fromArray(input: Value, name: string): number {
  const refuse = (): never => raise(`${name} requires parsed datetime inputs`);
  const fields = (asArray(input) ?? refuse()).slice(0, 8).map((item) => {
    const field = asNumber(item) ?? refuse();
    return Number.isNaN(field) ? refuse() : Math.trunc(Math.max(Math.min(field, INT_LIMIT - 1), -INT_LIMIT));
  });
  const [year = 1900, month = 0, day = 0, hour = 0, minute = 0, second = 0] = fields;
  return toSeconds(year, month, day, hour, minute, second);
}

/** jq takes these two times for failures. */
function checkedSeconds(seconds: number): number {
  if (seconds === -1) raise("invalid gmtime representation");
  return seconds === -2 ? raise("mktime not supported on this platform") : seconds;
}

function mktime(input: Value): number {
  return checkedSeconds(fromArray(asArray(input) ?? raise("mktime requires array inputs"), "mktime"));
}

function toInstant(input: Value, zone: Zone, name: string): number {
  const seconds = asNumber(input);
  return seconds === undefined ? instantOf(fromArray(input, name), zone) : wholeSeconds(seconds);
}

function strftime(input: Value, format: Value, zone: Zone, name: string): string {
  const instant = toInstant(input, zone, name);
  const layout = cString(format) ?? raise(`${name} requires a string format`);
  return (
    formatTime(layout, instant, zone, layout.length + FORMAT_SLACK - 1) ??
    raise(`${name}: unknown system failure`, `a result must be less than ${FORMAT_SLACK} bytes longer than its format`)
  );
}

function strptime(host: Host, input: Value, format: Value): Value[] | Raised {
  const text = cString(input);
  const layout = cString(format);
  if (text === undefined || layout === undefined) raise("strptime/1 requires string inputs and arguments");
  const parsed = parseTime(text, layout, host.timeZone);
  if (parsed === undefined || /^[^ \t-\r]/.test(parsed[1])) {
    return new Raised(() => `date "${text}" does not match format "${layout}"`);
  }
  const [clock, rest] = parsed;
  return rest === "" ? toArray(clock) : [...toArray(clock), rest];
}

function twoDigits(number: number): string {
  return number < 10 ? `0${number}` : `${number}`;
}

function todate(input: Value): string {
  const { year, month, day, hour, minute, second } = toClock(toInstant(input, GMT, "strftime/1"));
  return `${year}-${twoDigits(month + 1)}-${twoDigits(day)}T${twoDigits(hour)}:${twoDigits(minute)}:${twoDigits(second)}Z`;
}

function pairAt(text: string, at: number): number {
  return (text.charCodeAt(at) - ZERO) * 10 + text.charCodeAt(at + 1) - ZERO;
}

function fromdate(input: Value): number {
  const text = asString(input);
  if (text === undefined || !RFC_3339.test(text)) {
    const parsed = strptime({}, input, ISO_FORMAT);
    if (parsed instanceof Raised) throw parsed;
    return mktime(parsed);
  }
  const year = pairAt(text, 0) * 100 + pairAt(text, 2);
  let seconds = toSeconds(
    year,
    pairAt(text, 5) - 1,
    pairAt(text, 8),
    pairAt(text, 11),
    pairAt(text, 14),
    pairAt(text, 17),
  );
  let end = text.length - 1;
  if (end === WHOLE_SECONDS_END) return checkedSeconds(seconds);
  if (text[end] <= "9") {
    const minutes = pairAt(text, end - 1);
    end -= text[end - 2] === ":" ? 5 : 4;
    seconds -= (text[end] === "-" ? -1 : 1) * (pairAt(text, end + 1) * HOUR + minutes * 60);
  }
  const fraction = text.slice(WHOLE_SECONDS_END, end);
  // Read as one decimal, the sum is rounded once.
  return seconds >= 0 ? Number(seconds + fraction) : seconds + Number(fraction);
}

export const dateFamily: Family = {
  natives: {
    "mktime/0": mktime,
    "gmtime/0": (input) => brokenDown(input, GMT, "gmtime"),
    "strftime/1": (input, format) => strftime(input, format, GMT, "strftime/1"),
    "todate/0": todate,
    "todateiso8601/0": todate,
    "fromdate/0": fromdate,
    "fromdateiso8601/0": fromdate,
  },
  hostNatives: {
    "localtime/0": (host, input) => brokenDown(input, zoneOf(host.timeZone), "localtime"),
    "strflocaltime/1": (host, input, format) => strftime(input, format, zoneOf(host.timeZone), "strflocaltime/1"),
    "strptime/1": strptime,
  },
};
