import type { Progress } from "../protocol.ts";

const UNITS = ["bytes", "kB", "MB", "GB", "TB"];

export const number = (count: number): string => count.toLocaleString("en");

export const counted = (count: number, noun: string): string => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export function size(bytes: number): string {
  const rounded = Number(bytes.toPrecision(3));
  const power = Math.min(Math.floor(Math.log10(Math.max(rounded, 1)) / 3), UNITS.length - 1);
  return `${Number((rounded / 1000 ** power).toPrecision(3))} ${UNITS[power]}`;
}

/** Sizes are the file's own, so for a compressed file they count compressed bytes. */
export function pace({ bytesRead, milliseconds }: Progress, file: File): string {
  const read = bytesRead < file.size ? `${size(bytesRead)} of ${size(file.size)}` : size(bytesRead);
  const time = milliseconds < 1000 ? `${Math.ceil(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
  return `${read} in ${time} · ${size((bytesRead * 1000) / Math.max(milliseconds, 1))}/s`;
}

export function mishaps({ badLines, queryErrors }: Progress): string[] {
  return [
    ...(queryErrors.count > 0 ? [`${counted(queryErrors.count, "error")}. First: ${queryErrors.first}`] : []),
    ...(badLines.count > 0 ? [`${counted(badLines.count, "bad line")} skipped. First: ${badLines.first}`] : []),
  ];
}

/** Spells out the characters that would hide, or would reorder the text around them. */
export function visible(text: string): string {
  const spell = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return text.replace(/[\p{Cc}\p{Bidi_Control}\u200b\u2028\u2029\ufeff]/gu, spell);
}
