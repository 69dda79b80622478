// strftime as glibc has it, in the C locale: `%`, flags, a width, `E` or `O`, and a letter.
import { type Clock, COMPOSITES, DAY, MONTHS, modulo, toClock, WEEKDAYS } from "./calendar.ts";
import { formatOffset, type Zone } from "./zone.ts";

const CONVERSION = /%([-_0^#]*)(\d*)([EO]?)(.?)/gsu;
const TAKES_E = "cCnpPrRstTuxXyYzZ%";
const REFUSES_O = "aAcDFxXY";

/** A number, its usual width, and whether spaces fill that width. */
type Field = [number: number, width: number, spaced?: boolean];

/** An ISO week belongs to the year of its Thursday. */
function isoThursday(clock: Clock, local: number): Clock {
  return toClock(local + (3 - ((clock.weekday + 6) % 7)) * DAY);
}

function numberFor(letter: string, clock: Clock, local: number): Field | undefined {
  const { year, hour, weekday, yearDay } = clock;
  switch (letter) {
    case "Y":
      return [year, 1];
    case "m":
      return [clock.month + 1, 2];
    case "d":
    case "e":
      return [clock.day, 2, letter === "e"];
    case "H":
    case "k":
      return [hour, 2, letter === "k"];
    case "I":
    case "l":
      return [hour % 12 || 12, 2, letter === "l"];
    case "M":
      return [clock.minute, 2];
    case "S":
      return [clock.second, 2];
    case "C":
      return [Math.floor(year / 100), 1];
    case "y":
      return [modulo(year, 100), 2];
    case "j":
      return [yearDay + 1, 3];
    case "u":
      return [weekday || 7, 1];
    case "w":
      return [weekday, 1];
    case "U":
      return [Math.floor((yearDay + 7 - weekday) / 7), 2];
    case "W":
      return [Math.floor((yearDay + 7 - ((weekday + 6) % 7)) / 7), 2];
    case "G":
      return [isoThursday(clock, local).year, 1];
    case "g":
      return [modulo(isoThursday(clock, local).year, 100), 2];
    case "V":
      return [Math.floor(isoThursday(clock, local).yearDay / 7) + 1, 2];
  }
}

/** Gives undefined for a result of more than `limit` characters. */
export function formatTime(format: string, instant: number, zone: Zone, limit: number): string | undefined {
  const offset = zone.offset(instant);
  const clock = toClock(instant + offset);

  function textFor(letter: string, swapsCase: boolean): string | undefined {
    const name = /[aA]/.test(letter)
      ? WEEKDAYS.split(" ")[clock.weekday]
      : /[bBh]/.test(letter) && MONTHS.split(" ")[clock.month];
    if (name) return (swapsCase ? name.toUpperCase() : name).slice(0, letter < "a" ? undefined : 3);
    const capitals =
      letter === "Z" ? zone.abbreviation(instant) : /p/i.test(letter) ? (clock.hour < 12 ? "AM" : "PM") : undefined;
    if (capitals !== undefined) return swapsCase || letter === "P" ? capitals.toLowerCase() : capitals;
    const composite = COMPOSITES[letter];
    return composite
      ? composite.replace(CONVERSION, convert)
      : { n: "\n", t: "\t", "%": "%", s: String(instant) }[letter];
  }

  let room = limit;
  function convert(whole: string, flags: string, digits: string, modifier: string, letter: string): string {
    const width = Math.min(Number(digits), Math.max(room + 1, 0));
    room -= width;
    const padding = flags.replace(/[#^]/g, "").slice(-1);
    const fill = padding === "0" ? "0" : " ";
    const isValid = modifier === "E" ? TAKES_E.includes(letter) : modifier === "" || !REFUSES_O.includes(letter);
    const zoneDigits = letter === "z" && formatOffset(offset);
    const field: Field | undefined = zoneDigits
      ? [Math.abs(Number(zoneDigits)), 4]
      : isValid
        ? numberFor(letter, clock, instant + offset)
        : undefined;
    if (field === undefined) {
      const text = (isValid ? textFor(letter, flags.includes("#")) : undefined) ?? whole;
      const staysLower = letter === "P" || (flags.includes("#") && /[pZ]/.test(letter));
      return (
        flags.includes("^") && !staysLower ? text.replace(/[a-z]/g, (lower) => lower.toUpperCase()) : text
      ).padStart(width, fill);
    }
    const [number, usual, spaced] = field;
    const sign = zoneDigits ? zoneDigits[0].padStart(width, fill) : "";
    const size = padding === "-" ? width : Math.max(usual, width);
    if (padding !== "0" && (padding || spaced)) return sign + String(number).padStart(size);
    return number < 0 ? `-${String(-number).padStart(size - 1, "0")}` : sign + String(number).padStart(size, "0");
  }

  const text = format.replace(CONVERSION, convert);
  return room < 0 || text.length > limit ? undefined : text;
}
