import { decodeUtf8, encodeUtf8 } from "../../../text/utf8.ts";
import { buildText } from "../bytes/built-text.ts";
import { Large } from "../large.ts";
import { checkStringLength, maxStringLength } from "../limits.ts";
import { formatNumber, NumberLiteral } from "../number.ts";
import { asString, force, JqObject, kindOf, type Value } from "../value.ts";
import { ByteWriter } from "./byte-writer.ts";
import { Printer, type PrintOptions } from "./printer.ts";

const KEPT_BYTES = 65536;
const PREVIEW_BYTES = 29;

/** Taken while in use, since a host's lazy value may call back in. */
let spare: ByteWriter | undefined;

/** `tojson`. Past `limit` bytes, it is a LimitError. */
export function stringify(value: Value, options?: PrintOptions, limit = maxStringLength()): string {
  if (options === undefined && (typeof value === "number" || value instanceof NumberLiteral))
    return formatNumber(value);
  const out = spare ?? new ByteWriter();
  spare = undefined;
  out.length = 0;
  out.limit = limit;
  new Printer(out, options).print(value);
  checkStringLength(out.length);
  if (out.bytes.length <= KEPT_BYTES) spare = out;
  return decodeUtf8(out.bytes, 0, out.length);
}

let compact: Printer | undefined;

function writeJson(out: ByteWriter, value: Value): void {
  new Printer(out).print(value);
}

/** `tojson`, as a value. A container's JSON stays bytes. */
export function toJson(value: Value): Value {
  if (typeof value !== "object" || value === null || value instanceof NumberLiteral) return stringify(value);
  compact ??= new Printer(new ByteWriter(0));
  const json = compact.asItLies(value);
  if (json === undefined) return buildText(writeJson, value, undefined);
  checkStringLength(json.end - json.start);
  return json;
}

/** `tostring`, as a value. */
export function toStringValue(value: Value): Value {
  return kindOf(value) === "string" ? value : toJson(value);
}

/** `tostring` */
export function toText(value: Value): string {
  return asString(value) ?? stringify(value);
}

/** The start of a value's JSON, cut as in jq's error messages. */
export function preview(value: Value, maxBytes = PREVIEW_BYTES): string {
  const text = beginning(value, maxBytes + 1);
  const bytes = encodeUtf8(text);
  if (bytes.length <= maxBytes) return text;
  const closer = { '"': '"', "[": "]", "{": "}" }[text[0]] ?? "";
  let kept = maxBytes - 3 - closer.length;
  while ((bytes[kept] & 0xc0) === 0x80) kept--;
  return `${decodeUtf8(bytes, 0, kept)}...${closer}`;
}

/** JSON whose first `length` characters are right, made without visiting the rest of a large value. */
function beginning(value: Value, length: number): string {
  const solid = value instanceof Large ? firstChildren(value, length) : force(value);
  if (typeof solid === "string")
    return stringify([...solid.slice(0, 2 * Math.max(length, 0) + 2)].slice(0, Math.max(length, 0)).join(""));
  if (!Array.isArray(solid) && !(solid instanceof JqObject)) return stringify(solid);
  const isArray = Array.isArray(solid);
  const values = isArray ? solid : solid.values;
  let text = isArray ? "[" : "{";
  for (let slot = 0; slot < values.length && text.length < length; slot++) {
    if (slot > 0) text += ",";
    if (!isArray) text += `${beginning(solid.keys[slot], length - text.length)}:`;
    text += beginning(values[slot], length - text.length);
  }
  return text + (isArray ? "]" : "}");
}

function firstChildren(container: Large, count: number): Value[] | JqObject {
  const cursor = container.cursor();
  const entries: [string, Value][] = [];
  for (let child = cursor.next(); child !== undefined; child = entries.length > count ? undefined : cursor.next()) {
    entries.push([String(cursor.key), child]);
  }
  return container.kind === "array" ? entries.map(([, child]) => child) : JqObject.from(entries);
}
