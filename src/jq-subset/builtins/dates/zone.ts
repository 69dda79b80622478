import { DAY, dayNumber, HOUR, modulo, toClock, weekdayOf } from "./calendar.ts";

/** Both take seconds since 1970, in UTC. */
export interface Zone {
  /** Seconds east of Greenwich. */
  offset(instant: number): number;
  abbreviation(instant: number): string;
}

const POSIX_ZONE = /^([a-z]{3,}|<[-+\w]+>)([-+]?\d[\d:]*)(?:([a-z]{3,}|<[-+\w]+>)([-+]?\d[\d:]*)?(?:,(.+),(.+))?)?$/i;
/** Within this many seconds of 1970, Date can hold an instant. */
const DATE_RANGE = 8e12;
const CACHED_DAYS = 4096;

/** Intl has no tz abbreviations. Most are the initials of its English names; the others that are letters are here. */
const INITIALLED =
  /^(Eastern|Central|Mountain|Pacific|Atlantic|Newf|Japan|Korea|China|India |Israel|Cuba|British|Irish|Greenw|New Z|Australian [CEW]\w+ [SD]|South Af|East Af|American Sa|Alaska|Hawaii|Hong|Pakistan|Moscow|West Af|Western (Eu|In)|Coord|Taip|Taiw|Philip|Mexican P|Yukon|Chamorro)/;
const IRREGULAR =
  "American:SST,Alaska S:AKST,Alaska D:AKDT,Hawaii-Aleutian D:HDT,Hawaii:HST,Hong Kong St:HKT,Pakistan St:PKT,Moscow St:MSK,Moscow Su:MSD,Western In:WIB,Central In:WITA,Eastern In:WIT,Coord:UTC,Tai:CST,Mexican Pacific S:MST,Yukon:MST,Chamorro:ChST";

export function fixedZone(offset: number, name: string): Zone {
  return { offset: () => offset, abbreviation: () => name };
}

/** `+hhmm` */
export function formatOffset(offset: number): string {
  const minutes = Math.trunc(Math.abs(offset) / 60);
  return (offset < 0 ? "-" : "+") + String(Math.floor(minutes / 60) * 100 + (minutes % 60)).padStart(4, "0");
}

/** `[±]h[:m[:s]]` */
function parseDuration(text: string): number {
  const [hours, minutes = 0, seconds = 0] = text.split(":").map((part) => Math.abs(Number(part)));
  return (text[0] === "-" ? -1 : 1) * (hours * HOUR + minutes * 60 + seconds);
}

/** The local time in `year` of a rule: `Mmonth.week.weekday`, `Jday` (never a leap day) or `day`, then `/time`. */
function changeTime(rule: string, year: number): number {
  const [date, time = "2"] = rule.split("/");
  const [number, week, weekday] = date.replace(/^[MJ]/, "").split(".").map(Number);
  let days = dayNumber(year, 0, number + 1);
  if (date[0] === "J") days = number < 60 ? days - 1 : dayNumber(year, 2, number - 59);
  if (date[0] === "M") {
    const earliest = week < 5 ? dayNumber(year, number - 1, week * 7 - 6) : dayNumber(year, number, -6);
    days = earliest + modulo(weekday - weekdayOf(earliest), 7);
  }
  return days * DAY + parseDuration(time);
}

function posixZone([, name, west, summerName, summerWest, start = "M3.2.0", end = "M11.1.0"]: string[]): Zone {
  const standard = 0 - parseDuration(west);
  const summer = summerWest ? 0 - parseDuration(summerWest) : standard + HOUR;
  const isSummer = (instant: number): boolean => {
    if (!summerName) return false;
    const { year } = toClock(instant);
    const from = changeTime(start, year) - standard;
    const to = changeTime(end, year) - summer;
    return from > to ? instant < to || instant >= from : instant >= from && instant < to;
  };
  return {
    offset: (instant) => (isSummer(instant) ? summer : standard),
    abbreviation: (instant) => (isSummer(instant) ? summerName : name).replace(/[<>]/g, ""),
  };
}

/** Intl takes microseconds a call, so it is asked about an instant only on a day whose two ends differ. */
function byDay<Answer>(ask: (instant: number) => Answer): (instant: number) => Answer {
  const midnights = new Map<number, Answer>();
  const atMidnight = (day: number): Answer => {
    const answer = midnights.get(day) ?? ask(day * DAY);
    if (midnights.size >= CACHED_DAYS) midnights.clear();
    midnights.set(day, answer);
    return answer;
  };
  return (instant) => {
    const day = Math.floor(instant / DAY);
    const answer = atMidnight(day);
    return answer === atMidnight(day + 1) ? answer : ask(instant);
  };
}

function intlZone(timeZone: string | undefined): Zone {
  const namer = (timeZoneName: "long" | "longOffset"): ((instant: number) => string) => {
    const format = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName, year: "numeric" });
    return (instant) =>
      format
        .formatToParts(Math.max(Math.min(instant, DATE_RANGE), -DATE_RANGE) * 1000)
        .find(({ type }) => type === "timeZoneName")?.value ?? "";
  };
  const offsetName = namer("longOffset");
  const longName = namer("long");
  const offset = byDay((instant) => parseDuration(offsetName(instant).slice("GMT".length).replace("−", "-")));
  const abbreviation = byDay((instant) => {
    const name = longName(instant);
    if (!INITIALLED.test(name)) return formatOffset(offset(instant)).replace(/00$/, "");
    const irregular = IRREGULAR.split(",")
      .map((entry) => entry.split(":"))
      .find(([start]) => name.startsWith(start));
    return irregular?.[1] ?? name.replace(/(?<=European|West Africa) Standard/, "").replace(/[^A-Z]/g, "");
  });
  return { offset, abbreviation };
}

function createZone(setting: string | undefined): Zone {
  const name = setting?.replace(/^:?(.*zoneinfo\/)?/, "");
  if (name === "" || name === "UTC" || name === "GMT") return fixedZone(0, name || "UTC");
  const posix = name && POSIX_ZONE.exec(name);
  if (posix) return posixZone(posix);
  try {
    return intlZone(name === "/etc/localtime" ? undefined : name);
  } catch {
    // As in C, an unknown zone is UTC under another name.
    return fixedZone(0, /^[a-z]{3,}/i.exec(name ?? "UTC")?.[0] ?? "");
  }
}

let lastUsed: { setting: string | undefined; zone: Zone } | undefined;

/** The zone for a value of `TZ`; without one, the runtime's own. */
export function zoneOf(setting: string | undefined): Zone {
  if (lastUsed === undefined || lastUsed.setting !== setting) lastUsed = { setting, zone: createZone(setting) };
  return lastUsed.zone;
}

/** When a zone's clocks show `local`. A time that they repeat or skip is read with the offset before the change. */
export function instantOf(local: number, zone: Zone): number {
  const before = zone.offset(local - DAY);
  const after = zone.offset(local - before);
  return local - (zone.offset(local - after) === after ? after : before);
}
