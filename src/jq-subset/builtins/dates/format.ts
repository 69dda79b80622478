// strftime as glibc has it, in the C locale: `%`, flags, a width, `E` or `O`, and a letter.
import { type Clock, COMPOSITES, DAY, MONTHS, modulo, SHORT_NAME, toClock, WEEKDAYS } from "./calendar.ts";
import { remembered } from "./remembered.ts";
import { formatOffset, type Zone } from "./zone.ts";

const TOKEN = /%([-_0^#]*)(\d*)([EO]?)(.?)|[^%]+/gsu;
const TAKES_E = "cCnpPrRstTuxXyYzZ%";
const REFUSES_O = "aAcDFxXY";
const CACHED_FORMATS = 64;

interface Moment {
  readonly instant: number;
  readonly zone: Zone;
  readonly offset: number;
  readonly clock: Clock;
}

type Writer = (moment: Moment) => string;

/** A number, its usual width, and whether spaces fill that width. */
type Field = readonly [number: (moment: Moment) => number, width: number, spaced?: boolean];

/** An ISO week belongs to the year of its Thursday. */
function isoThursday({ instant, offset, clock }: Moment): Clock {
  return toClock(instant + offset + (3 - ((clock.weekday + 6) % 7)) * DAY);
}

const FIELDS: Readonly<Record<string, Field | undefined>> = {
  Y: [({ clock }) => clock.year, 1],
  m: [({ clock }) => clock.month + 1, 2],
  d: [({ clock }) => clock.day, 2],
  e: [({ clock }) => clock.day, 2, true],
  H: [({ clock }) => clock.hour, 2],
  k: [({ clock }) => clock.hour, 2, true],
  I: [({ clock }) => clock.hour % 12 || 12, 2],
  l: [({ clock }) => clock.hour % 12 || 12, 2, true],
  M: [({ clock }) => clock.minute, 2],
  S: [({ clock }) => clock.second, 2],
  C: [({ clock }) => Math.floor(clock.year / 100), 1],
  y: [({ clock }) => modulo(clock.year, 100), 2],
  j: [({ clock }) => clock.yearDay + 1, 3],
  u: [({ clock }) => clock.weekday || 7, 1],
  w: [({ clock }) => clock.weekday, 1],
  U: [({ clock }) => Math.floor((clock.yearDay + 7 - clock.weekday) / 7), 2],
  W: [({ clock }) => Math.floor((clock.yearDay + 7 - ((clock.weekday + 6) % 7)) / 7), 2],
  G: [(moment) => isoThursday(moment).year, 1],
  g: [(moment) => modulo(isoThursday(moment).year, 100), 2],
  V: [(moment) => Math.floor(isoThursday(moment).yearDay / 7) + 1, 2],
  z: [({ offset }) => Math.abs(Number(formatOffset(offset))), 4],
};

const TEXTS: Readonly<Record<string, Writer | undefined>> = {
  A: ({ clock }) => WEEKDAYS[clock.weekday],
  a: ({ clock }) => WEEKDAYS[clock.weekday].slice(0, SHORT_NAME),
  B: ({ clock }) => MONTHS[clock.month],
  b: ({ clock }) => MONTHS[clock.month].slice(0, SHORT_NAME),
  h: ({ clock }) => MONTHS[clock.month].slice(0, SHORT_NAME),
  p: ({ clock }) => (clock.hour < 12 ? "AM" : "PM"),
  P: ({ clock }) => (clock.hour < 12 ? "am" : "pm"),
  Z: ({ zone, instant }) => zone.abbreviation(instant),
  s: ({ instant }) => String(instant),
  n: () => "\n",
  t: () => "\t",
  "%": () => "%",
};

function numberWriter([numberAt, usual, spaced]: Field, padding: string, width: number): Writer {
  const size = padding === "-" ? width : Math.max(usual, width);
  if (padding !== "0" && (padding || spaced)) return (moment) => String(numberAt(moment)).padStart(size);
  return (moment) => {
    const number = numberAt(moment);
    return number < 0 ? `-${String(-number).padStart(size - 1, "0")}` : String(number).padStart(size, "0");
  };
}

/** `^` asks for capitals, and `#` for the case that a name does not usually have. */
function inCase(write: Writer, flags: string, letter: string): Writer {
  const swaps = flags.includes("#");
  if (letter === "P" || (swaps && /[pZ]/.test(letter))) return (moment) => write(moment).toLowerCase();
  if (!flags.includes("^") && !(swaps && /[aAbBh]/.test(letter))) return write;
  return (moment) => write(moment).replace(/[a-z]+/g, (lower) => lower.toUpperCase());
}

/** What is no conversion stands for itself. */
function writerOf([whole, flags, digits, modifier, letter]: string[]): Writer {
  if (whole[0] !== "%") return () => whole;
  const width = Number(digits);
  const padding = flags.replace(/[#^]/g, "").slice(-1);
  const fill = padding === "0" ? "0" : " ";
  const isValid = modifier === "E" ? TAKES_E.includes(letter) : modifier === "" || !REFUSES_O.includes(letter);
  const known = isValid ? letter : "";
  const field = FIELDS[known];
  if (field !== undefined) {
    const number = numberWriter(field, padding, width);
    return letter === "z" ? (moment) => (moment.offset < 0 ? "-" : "+").padStart(width, fill) + number(moment) : number;
  }
  const composite = COMPOSITES[known];
  const text = inCase(composite ? layoutOf(composite).write : (TEXTS[known] ?? (() => whole)), flags, known);
  return width === 0 ? text : (moment) => text(moment).padStart(width, fill);
}

interface Layout {
  readonly write: Writer;
  /** The sum of the widths that the format asks for. */
  readonly width: number;
}

function compileLayout(format: string): Layout {
  const tokens = [...format.matchAll(TOKEN)];
  const writers = tokens.map(writerOf);
  return {
    write(moment) {
      let text = "";
      for (let at = 0; at < writers.length; at++) text += writers[at](moment);
      return text;
    },
    width: tokens.reduce((sum, [, , digits = ""]) => sum + Number(digits), 0),
  };
}

const layoutOf = /* @__PURE__ */ remembered(CACHED_FORMATS, compileLayout);

/** Gives undefined for a result of more than `limit` characters. */
export function formatTime(format: string, instant: number, zone: Zone, limit: number): string | undefined {
  const { write, width } = layoutOf(format);
  if (width > limit) return undefined;
  const offset = zone.offset(instant);
  const text = write({ instant, zone, offset, clock: toClock(instant + offset) });
  return text.length > limit ? undefined : text;
}
