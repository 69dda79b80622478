import { encodeUtf8, REPLACEMENT_CHARACTER } from "../../text/utf8.ts";
import { InputOptionError } from "../reader.ts";
import { isJsonIn, WIDE_FORMS } from "./guess.ts";

export const UTF8 = "utf-8";

export interface Detected {
  readonly encoding: string;
  /** The length of the byte-order mark. */
  readonly mark: number;
}

/** Turns a file's chunks into UTF-8. What the encoding does not define becomes U+FFFD. */
export type Transcode = (bytes: Uint8Array, isLast: boolean) => Uint8Array;

/** UTF-32 comes first: its little-endian mark starts with UTF-16's. */
const MARKS: readonly (readonly [string, readonly number[]])[] = [
  ["utf-32le", [0xff, 0xfe, 0, 0]],
  ["utf-32be", [0, 0, 0xfe, 0xff]],
  [UTF8, [0xef, 0xbb, 0xbf]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]],
];

/** Windows-1252 from 0x80 to 0x9F. Some versions of Node decode these bytes as Latin-1's controls. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** The standard name for a label, with the spellings that Windows, Python and iconv use. */
export function encodingNamed(label: string): string {
  const spelled = label
    .trim()
    .toLowerCase()
    .replace(/^utf[-_]?(8|16|32)[-_]?(le|be)?(-sig|-bom)?$/, "utf-$1$2")
    .replace(/^latin[-_]/, "latin")
    .replace(/^mac[-_]?roman$/, "macintosh")
    .replace(/^cp(932|936|949|950)$/, (name) => CODE_PAGES[name]);
  if (/^utf-32(le|be)?$/.test(spelled)) return spelled === "utf-32" ? "utf-32le" : spelled;
  try {
    return new TextDecoder(spelled).encoding;
  } catch {
    throw new InputOptionError(
      `unknown encoding ${JSON.stringify(label)}: use a name such as windows-1252, iso-8859-2, shift_jis or utf-16le`,
    );
  }
}

const CODE_PAGES: Readonly<Record<string, string>> = {
  cp932: "shift_jis",
  cp936: "gbk",
  cp949: "euc-kr",
  cp950: "big5",
};

/**
 * Reads a file's encoding off its first bytes. Undefined if that takes more of them. JSON starts with ASCII and holds
 * no NUL, so its zero bytes give it away; raw text may hold anything.
 */
export function detect(
  head: Uint8Array,
  isWhole: boolean,
  named: string | undefined,
  isJson: boolean,
): Detected | undefined {
  for (const [encoding, mark] of MARKS) {
    if (mark.some((byte, at) => at < head.length && head[at] !== byte)) continue;
    if (head.length >= mark.length) return { encoding, mark: mark.length };
    if (!isWhole) return undefined;
  }
  if (named !== undefined || !isJson) return { encoding: named ?? UTF8, mark: 0 };
  if (head.length >= 2 && head[0] !== 0 && head[1] !== 0) return { encoding: UTF8, mark: 0 };
  for (const form of WIDE_FORMS) {
    const verdict = isJsonIn(form, head, isWhole);
    if (verdict !== false) return verdict && { encoding: form.encoding, mark: 0 };
  }
  return { encoding: UTF8, mark: 0 };
}

export function transcoder(encoding: string): Transcode {
  if (encoding.startsWith("utf-32")) return utf32Transcoder(encoding === "utf-32le");
  const decoder = new TextDecoder(encoding, { ignoreBOM: true });
  return (bytes, isLast) => {
    const text = decoder.decode(bytes, { stream: !isLast });
    if (encoding !== "windows-1252") return encodeUtf8(text);
    return encodeUtf8(text.replace(/[\x80-\x9f]/g, (control) => WINDOWS_1252[control.charCodeAt(0) - 0x80]));
  };
}

function utf32Transcoder(isLittleEndian: boolean): Transcode {
  let code = 0;
  let count = 0;
  return (bytes, isLast) => {
    let text = "";
    for (const byte of bytes) {
      code = isLittleEndian ? code + byte * 256 ** count : code * 256 + byte;
      if (++count < 4) continue;
      const isScalar = code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
      text += String.fromCodePoint(isScalar ? code : REPLACEMENT_CHARACTER);
      code = count = 0;
    }
    return encodeUtf8(isLast && count > 0 ? `${text}\ufffd` : text);
  };
}
