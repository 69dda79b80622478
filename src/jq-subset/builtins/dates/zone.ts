import { DAY, dayNumber, HOUR, modulo, toClock, weekdayOf } from "./calendar.ts";
import { remembered } from "./remembered.ts";

/** Both take seconds since 1970, in UTC. */
export interface Zone {
  /** Seconds east of Greenwich. */
  offset(instant: number): number;
  abbreviation(instant: number): string;
}

/** glibc reads as much of a rule as makes sense. */
const POSIX_ZONE =
  /^([a-z]{3,}|<[-+a-z\d]{3,}>)(?:([-+]?\d[\d:]*)(?:([a-z]{3,}|<[-+a-z\d]{3,}>)([-+]?\d[\d:]*)?(?:,([JM]?\d[^,]*),([JM]?\d[-+\d.:/]*))?)?)?/i;

// glibc finds a name as a file of the tz database. Intl also takes any letter case, offsets, and names of its own, such
// as BST for Bangladesh.
const TZ_AREA_AND_PLACE =
  /^(?:Africa|America|Antarctica|Arctic|Asia|Atlantic|Australia|Brazil|Canada|Chile|Etc|Europe|Indian|Mexico|Pacific|US)(?:\/(?![^/]*[A-Z]{4})[A-Z][-+\w]*)+$/;
const TZ_WITHOUT_AREA =
  /^(?:[CEMW]ET|[EHM]ST|EST5EDT|CST6CDT|MST7MDT|PST8PDT|GB|GB-Eire|NZ|NZ-CHAT|PRC|RO[CK]|UCT|W-SU|[A-Z][a-z]{3,})$/;
const TZ_WITHDRAWN = ["US/Pacific-New", "Canada/East-Saskatchewan"];
/** Within this many seconds of 1970, Date can hold an instant. */
const DATE_RANGE = 8e12;
/** No zone has changed its clocks and changed them back within this time. */
const PERIOD = 4 * DAY;
const CACHED_PERIODS = 16384;
const CACHED_YEARS = 256;
const CACHED_ZONES = 16;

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

/** POSIX counts westward, and glibc takes no more than 24 hours. */
function eastOf(west: string): number {
  return 0 - parseDuration(west.replace(/\d+/, (hours) => String(Math.min(Number(hours), 24))));
}

function posixZone([, name, west = "0", summerName, summerWest, start = "M3.2.0", end = "M11.1.0"]: string[]): Zone {
  const standard = eastOf(west);
  const summer = summerWest ? eastOf(summerWest) : standard + HOUR;
  const changesIn = remembered(CACHED_YEARS, (year: number) => ({
    from: changeTime(start, year) - standard,
    to: changeTime(end, year) - summer,
  }));
  const names = [name, summerName ?? ""].map((quoted) => quoted.replace(/[<>]/g, ""));
  const isSummer = (instant: number): boolean => {
    if (!summerName) return false;
    const { from, to } = changesIn(toClock(instant).year);
    return from > to ? instant < to || instant >= from : instant >= from && instant < to;
  };
  return {
    offset: (instant) => (isSummer(instant) ? summer : standard),
    abbreviation: (instant) => names[isSummer(instant) ? 1 : 0],
  };
}

/**
 * Intl takes microseconds a call. So it is asked about the two ends of a period and, if they differ, for the second
 * at which the answer changes.
 */
function byPeriod<Answer>(ask: (instant: number) => Answer): (instant: number) => Answer {
  const atStart = remembered(CACHED_PERIODS, (period: number) => ask(period * PERIOD));
  const changeIn = remembered(CACHED_PERIODS, (period: number) => {
    let before = period * PERIOD;
    let at = before + PERIOD;
    while (at - before > 1) {
      const middle = Math.floor((before + at) / 2);
      if (ask(middle) === atStart(period)) before = middle;
      else at = middle;
    }
    return { at, isOnly: ask(at) === atStart(period + 1) };
  });
  return (instant) => {
    const bounded = Math.max(Math.min(instant, DATE_RANGE), -DATE_RANGE);
    const period = Math.floor(bounded / PERIOD);
    const first = atStart(period);
    const last = atStart(period + 1);
    if (first === last) return first;
    const { at, isOnly } = changeIn(period);
    return bounded < at ? first : isOnly ? last : ask(bounded);
  };
}

function intlFormat(timeZone: string | undefined, timeZoneName: "long" | "longOffset"): Intl.DateTimeFormat {
  return new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName, year: "numeric" });
}

/** Throws a RangeError if Intl does not know the name. */
function intlZone(timeZone: string | undefined): Zone & { readonly id: string } {
  const offsets = intlFormat(timeZone, "longOffset");
  const offset = byPeriod((instant) => {
    const text = offsets.format(instant * 1000);
    return parseDuration(text.slice(text.indexOf("GMT") + "GMT".length).replace("−", "-"));
  });
  const irregulars = IRREGULAR.split(",").map((entry) => entry.split(":"));
  let names: Intl.DateTimeFormat | undefined;
  const abbreviation = byPeriod((instant) => {
    names ??= intlFormat(timeZone, "long");
    const name = names.formatToParts(instant * 1000).find(({ type }) => type === "timeZoneName")?.value ?? "";
    if (!INITIALLED.test(name)) return formatOffset(offset(instant)).replace(/00$/, "");
    const irregular = irregulars.find(([start]) => name.startsWith(start));
    return irregular?.[1] ?? name.replace(/(?<=European|West Africa) Standard/, "").replace(/[^A-Z]/g, "");
  });
  return { offset, abbreviation, id: offsets.resolvedOptions().timeZone };
}

function databaseZone(name: string): Zone | undefined {
  if (!(TZ_AREA_AND_PLACE.test(name) || TZ_WITHOUT_AREA.test(name)) || TZ_WITHDRAWN.includes(name)) return undefined;
  try {
    const zone = intlZone(name);
    return zone.id !== name && zone.id.toLowerCase() === name.toLowerCase() ? undefined : zone;
  } catch {
    return undefined;
  }
}

function createZone(setting: string | undefined): Zone {
  const given = setting?.replace(/^:/, "");
  if (given === undefined || given === "/etc/localtime") return intlZone(undefined);
  const name = given.replace(/^(\/.*zoneinfo\/)?(posix\/)?/, "");
  if (given === "" || name === "UTC" || name === "GMT") return fixedZone(0, name || "UTC");
  const zone = databaseZone(name);
  if (zone !== undefined) return zone;
  // As in C, an unknown zone is UTC under another name.
  const posix = POSIX_ZONE.exec(given);
  return posix ? posixZone(posix) : fixedZone(0, "");
}

/** The zone for a value of `TZ`; without one, the runtime's own. */
export const zoneOf = /* @__PURE__ */ remembered(CACHED_ZONES, createZone);

/** When a zone's clocks show `local`. A time that they repeat or skip is read with the offset before the change. */
export function instantOf(local: number, zone: Zone): number {
  const before = zone.offset(local - DAY);
  const after = zone.offset(local - before);
  return local - (zone.offset(local - after) === after ? after : before);
}
