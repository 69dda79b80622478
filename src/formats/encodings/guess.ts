// Tells UTF-16 and UTF-32 with no byte-order mark from UTF-8 that has zero bytes near its start, such as a binary
// frame header or the NULs that log rotation leaves.
import { DELETE } from "../../text/ascii.ts";
import { isUtf8 } from "./invalid-utf8.ts";

export interface WideForm {
  readonly encoding: string;
  /** The weight of each byte of a code unit, in bits. */
  readonly shifts: readonly number[];
}

export const WIDE_FORMS: readonly WideForm[] = [
  { encoding: "utf-32le", shifts: [0, 8, 16, 24] },
  { encoding: "utf-32be", shifts: [24, 16, 8, 0] },
  { encoding: "utf-16le", shifts: [0, 8] },
  { encoding: "utf-16be", shifts: [8, 0] },
];

/** No header has this many wide ASCII characters by chance. They need not be JSON: a line may have a prefix. */
const CONVINCING_CHARACTERS = 8;
const MAX_HEAD_BYTES = 1024;
const MAX_CODE_POINT = 0x10ffff;
/** Printable characters and white space; and the controls that start a `--seq` record or a prefix in colour. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is looked for
const TEXT = /[ -~\t\n\r\x1b\x1e]/;
/** A shorter record is taken as soon as it ends, so that a live pipe never waits for the next. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: a `--seq` record starts with one
const SHORT_RECORD = /^[\s\x1e]*([[{].*[\]}]|".*"|(-?\d[\d.eE+-]*|true|false|null|nan)\s)$/s;

/**
 * Whether `head` starts JSON in this form. Undefined if that takes more bytes. Each verdict is reached at one byte,
 * whatever follows it, so none depends on where a chunk ends.
 */
export function isJsonIn({ shifts }: WideForm, head: Uint8Array, isWhole: boolean): boolean | undefined {
  const bytes = head.subarray(0, MAX_HEAD_BYTES);
  let ascii = "";
  let unit = 0;
  for (let at = 0; at < bytes.length; at++) {
    unit += bytes[at] * 2 ** shifts[at % shifts.length];
    // Only a string holds other than ASCII.
    if (unit > (ascii.includes('"') ? MAX_CODE_POINT : DELETE)) return false;
    if ((at + 1) % shifts.length !== 0) continue;
    if (unit < DELETE) {
      const character = String.fromCharCode(unit);
      if (!TEXT.test(character)) return false;
      ascii += character;
      if (ascii.length === CONVINCING_CHARACTERS || SHORT_RECORD.test(ascii)) return true;
    }
    unit = 0;
  }
  if (!isWhole && bytes.length < MAX_HEAD_BYTES) return undefined;
  // UTF-8 after a NUL and a quote reads as an endless string in UTF-16.
  if (ascii === '"') return !isUtf8(bytes, false);
  return ascii.length > 1 || (/\d|\s/.test(ascii) && bytes.length === shifts.length);
}
