import { COMMA, QUOTE, SPACE, TAB } from "../../text/ascii.ts";
import { base64Length, base64Room, decodeBase64, encodeBase64, NOT_BASE64 } from "../../text/base64.ts";
import { buildText } from "../value/bytes/built-text.ts";
import { asBytes, buildBytes } from "../value/bytes/byte-string.ts";
import { checkStringLength } from "../value/limits.ts";
import { NumberLiteral } from "../value/number.ts";
import { raise, raiseAbout } from "../value/operations/raise.ts";
import type { ByteWriter } from "../value/print/byte-writer.ts";
import { Escaper, textBytes } from "../value/print/escaper.ts";
import { toJson, toStringValue, toText } from "../value/print/stringify.ts";
import { asArray, asString, kindOf, type Value } from "../value/value.ts";
import type { Family } from "./family.ts";

const APOSTROPHE = 0x27;
const URI_UNRESERVED = /[\w.~-]/;

/** jq spells NUL as `\0` in each of these formats. */
function replacing(replacements: Record<string, string>, quote?: number): Escaper {
  return new Escaper((character) => (character === "\0" ? "\\0" : replacements[character]), quote);
}

const CSV = replacing({ '"': '""' }, QUOTE);
const TSV = replacing({ "\t": "\\t", "\r": "\\r", "\n": "\\n", "\\": "\\\\" });
const SHELL = replacing({ "'": "'\\''" }, APOSTROPHE);
const HTML = replacing({ "<": "&lt;", ">": "&gt;", "&": "&amp;", "'": "&apos;", '"': "&quot;" });
const URI = new Escaper((character) =>
  URI_UNRESERVED.test(character)
    ? undefined
    : `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`,
);

function writeEscaped(out: ByteWriter, input: Value, escaper: Escaper): void {
  escaper.write(out, input);
}

function writeRow(out: ByteWriter, cells: Value[], escaper: Escaper): void {
  const isShell = escaper === SHELL;
  const separator = isShell ? SPACE : escaper === TSV ? TAB : COMMA;
  for (let at = 0; at < cells.length; at++) {
    const cell = cells[at];
    if (at > 0) out.byte(separator);
    if (cell === null || Number.isNaN(cell)) out.text(isShell ? "null" : "");
    else if (typeof cell === "number" || cell instanceof NumberLiteral) out.number(cell);
    else if (typeof cell === "boolean") out.text(String(cell));
    else if (kindOf(cell) === "string") escaper.write(out, cell);
    else raiseAbout(cell, isShell ? "can not be escaped for shell" : "is not valid in a csv row");
  }
}

function cellsOf(input: Value, format: string): Value[] {
  return asArray(input) ?? raiseAbout(input, `cannot be ${format}-formatted, only array`);
}

function fromUri(input: Value): string {
  const text = toText(input);
  try {
    return decodeURIComponent(text);
  } catch {
    raiseAbout(text, "is not a valid uri encoding");
  }
}

function fromBase64(input: Value): Value {
  const { source, start, end } = asBytes(input) ?? textBytes(input);
  return buildBytes(base64Room(end - start), (_, at, { view }) => {
    const written = decodeBase64(source.view, start, end, view, at);
    if (written >= 0) return written;
    raiseAbout(toText(input), written === NOT_BASE64 ? "is not valid base64 data" : "trailing base64 byte found");
  });
}

const FORMATS: Readonly<Record<string, (input: Value) => Value>> = {
  "@text/0": toStringValue,
  "@json/0": toJson,
  "@html/0": (input) => buildText(writeEscaped, input, HTML),
  "@uri/0": (input) => buildText(writeEscaped, input, URI),
  "@urid/0": fromUri,
  "@csv/0": (input) => buildText(writeRow, cellsOf(input, "csv"), CSV),
  "@tsv/0": (input) => buildText(writeRow, cellsOf(input, "tsv"), TSV),
  "@sh/0": (input) => buildText(writeRow, asArray(input) ?? [input], SHELL),
  "@base64/0": (input) => {
    const { source, start, end } = textBytes(input);
    checkStringLength(base64Length(end - start));
    return encodeBase64(source.bytes, start, end);
  },
  "@base64d/0": fromBase64,
};

function format(input: Value, which: Value): Value {
  const name = asString(which) ?? raiseAbout(which, "is not a valid format");
  return (FORMATS[`@${name}/0`] ?? raise(`${name} is not a valid format`))(input);
}

export const formats: Family = { natives: { ...FORMATS, "format/1": format } };
