// Text as a terminal shows it.

import { eastAsianWidth } from "get-east-asian-width";

/** Between two columns. */
export const GAP = "  ";

const PLAIN = /^[ -~]*$/;
/** What moves the cursor, changes the direction of text or cannot be seen. Joiners and emoji tags are part of a glyph. */
const HIDDEN = /(?!\u200c|\u200d|[\u{e0020}-\u{e007f}])[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { "\t": "\\t", "\n": "\\n", "\r": "\\r" };
/** Without one of these, each code point is a glyph. */
const JOINS = /[\p{M}\p{Cf}\p{Emoji_Modifier}\p{Regional_Indicator}\u1100-\u11ff]/u;
const EMOJI = /^(?:\p{Emoji_Presentation}|\p{Emoji}[\ufe0f\p{Emoji_Modifier}])/u;
/** Marks that take no room, and the vowels and finals of a Hangul syllable that is spelt in parts. */
const NO_ROOM = /[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff]/u;
/** A segmenter's time grows with the square of a text's length. */
const SEGMENTED_UNITS = 256;

let segmenter: Intl.Segmenter | undefined;

/** With each control character as its JSON escape. */
export function visible(text: string): string {
  const unit = (half: string): string => `\\u${half.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return PLAIN.test(text)
    ? text
    : text.replace(HIDDEN, (found) => SHORT_ESCAPES[found] ?? found.split("").map(unit).join(""));
}

function* glyphsOf(text: string): Generator<string> {
  if (!JOINS.test(text)) return yield* text;
  segmenter ??= new Intl.Segmenter();
  for (let at = 0; at < text.length; ) {
    const end = at + SEGMENTED_UNITS + ((text.codePointAt(at + SEGMENTED_UNITS - 1) ?? 0) > 0xffff ? 1 : 0);
    const glyphs = Array.from(segmenter.segment(text.slice(at, end)), ({ segment }) => segment);
    // The last may go on in the next stretch.
    if (end < text.length && glyphs.length > 1) glyphs.pop();
    for (const glyph of glyphs) at += glyph.length;
    yield* glyphs;
  }
}

function glyphWidth(glyph: string): number {
  if (glyph.length === 1 && glyph < "\u0300") return 1;
  if (EMOJI.test(glyph)) return 2;
  let width = 0;
  for (const point of glyph) if (!NO_ROOM.test(point)) width += eastAsianWidth(point.codePointAt(0) ?? 0);
  return width;
}

/** The columns that visible text takes. Counting may stop once it is past `most`. */
export function widthOf(text: string, most = Number.POSITIVE_INFINITY): number {
  if (PLAIN.test(text)) return text.length;
  let width = 0;
  for (const glyph of glyphsOf(text)) {
    width += glyphWidth(glyph);
    if (width > most) break;
  }
  return width;
}

/** At most `width` columns, with an ellipsis if that is not all. */
export function clip(text: string, width: number): string {
  if (widthOf(text, width) <= width) return text;
  if (width < 1) return "";
  let end = 0;
  let left = width - 1;
  for (const glyph of glyphsOf(text)) {
    left -= glyphWidth(glyph);
    if (left < 0) break;
    end += glyph.length;
  }
  return `${text.slice(0, end)}…`;
}

export function padded(text: string, width: number, toRight: boolean): string {
  const spaces = " ".repeat(Math.max(width - widthOf(text, width), 0));
  return toRight ? spaces + text : text + spaces;
}
