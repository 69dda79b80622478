import { COMMA, QUOTE, SPACE, TAB } from "../../text/ascii.ts";
import { base64Length, base64Room, decodeBase64, encodeBase64, NOT_BASE64 } from "../../text/base64.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import type { Bytes } from "../value/bytes/byte-string.ts";
import { asBytes, buildBytes } from "../value/bytes/byte-string.ts";
import { checkStringLength, maxStringLength } from "../value/limits.ts";
import { NumberLiteral } from "../value/number.ts";
import { raise, raiseAbout } from "../value/operations/raise.ts";
import { isVerbatim } from "../value/operations/strings.ts";
import { ByteWriter } from "../value/print/byte-writer.ts";
import { stringify, toText } from "../value/print/stringify.ts";
import { asArray, asString, kindOf, type Value } from "../value/value.ts";
import type { Family } from "./family.ts";

const APOSTROPHE = 0x27;
const KEPT_BYTES = 65536;
const URI_UNRESERVED = /[\w.~-]/;

/** Writes strings with some bytes replaced. */
class Escaper {
  private readonly replace: (character: string) => string | undefined;
  private readonly quote: number | undefined;
  /** By byte; empty for one that stays. */
  private replacements: string[] | undefined = undefined;

  constructor(replace: (character: string) => string | undefined, quote?: number) {
    this.replace = replace;
    this.quote = quote;
  }

  write(out: ByteWriter, value: Value): void {
    this.replacements ??= Array.from({ length: 256 }, (_, byte) => this.replace(String.fromCharCode(byte)) ?? "");
    const { replacements, quote } = this;
    const { source, start, end } = textBytes(value);
    const { bytes } = source;
    if (quote !== undefined) out.byte(quote);
    for (let at = start; at < end; ) {
      out.reserve(end - at);
      const target = out.bytes;
      let written = out.length;
      while (at < end && replacements[bytes[at]] === "") target[written++] = bytes[at++];
      out.length = written;
      if (at < end) out.text(replacements[bytes[at++]]);
    }
    if (quote !== undefined) out.byte(quote);
  }
}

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

/** The valid UTF-8 of `tostring`. */
function textBytes(value: Value): Bytes {
  return asBytes(isVerbatim(value) ? value : toText(value)) as Bytes;
}

/** Taken while in use, since a host's lazy value may call back in. */
let spare: ByteWriter | undefined;

function startText(): ByteWriter {
  const out = spare ?? new ByteWriter();
  spare = undefined;
  out.length = 0;
  out.limit = maxStringLength();
  return out;
}

function endText(out: ByteWriter): string {
  checkStringLength(out.length);
  if (out.bytes.length <= KEPT_BYTES) spare = out;
  return decodeUtf8(out.bytes, 0, out.length);
}

function escaped(input: Value, escaper: Escaper): string {
  const out = startText();
  escaper.write(out, input);
  return endText(out);
}

function row(cells: Value[], separator: number, escaper: Escaper): string {
  const out = startText();
  const isShell = escaper === SHELL;
  for (let at = 0; at < cells.length; at++) {
    const cell = cells[at];
    if (at > 0) out.byte(separator);
    if (cell === null || Number.isNaN(cell)) out.text(isShell ? "null" : "");
    else if (typeof cell === "number" || cell instanceof NumberLiteral) out.number(cell);
    else if (typeof cell === "boolean") out.text(String(cell));
    else if (kindOf(cell) === "string") escaper.write(out, cell);
    else raiseAbout(cell, isShell ? "can not be escaped for shell" : "is not valid in a csv row");
  }
  return endText(out);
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
  "@text/0": (input) => (kindOf(input) === "string" ? input : stringify(input)),
  "@json/0": (input) => stringify(input),
  "@html/0": (input) => escaped(input, HTML),
  "@uri/0": (input) => escaped(input, URI),
  "@urid/0": fromUri,
  "@csv/0": (input) => row(cellsOf(input, "csv"), COMMA, CSV),
  "@tsv/0": (input) => row(cellsOf(input, "tsv"), TAB, TSV),
  "@sh/0": (input) => row(asArray(input) ?? [input], SPACE, SHELL),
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
