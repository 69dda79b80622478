import fc from "fast-check";

const encoder = new TextEncoder();
const space = fc.constantFrom("", "", "", "", " ", "\n", "\r\n\t", "\n           ");
const piece = fc.constantFrom(
  ...["a", "key", " ", "é", "€", "🙂", "\x7f", "]}", "[{", "a long run of plain text, longer than a vector"],
  ...["\\n", '\\"', "\\\\", "\\/", "\\u0061", "\\u00E9", "\\ud83d\\ude42"],
);
const string = fc.array(piece, { maxLength: 4 }).map((pieces) => `"${pieces.join("")}"`);
const number = fc.oneof(
  fc.integer().map(String),
  fc.constantFrom(
    "0",
    "-0",
    "0.0",
    "2.50",
    "0.000001",
    "0.0000001",
    "3e2",
    "1E-7",
    "-1.5e+300",
    "12345678901234567890",
  ),
);

/** The text of one strictly valid JSON value, with odd spacing, escapes and duplicate keys. */
export const jsonText = fc.letrec((tie) => ({
  value: fc
    .tuple(
      space,
      fc.oneof({ maxDepth: 4 }, string, number, fc.constantFrom("true", "false", "null"), tie("array"), tie("object")),
      space,
    )
    .map((parts) => parts.join("")),
  array: fc.tuple(fc.array(tie("value"), { maxLength: 5 }), space).map(([items, gap]) => `[${items.join(",")}${gap}]`),
  object: fc
    .tuple(fc.array(fc.tuple(space, string, space, fc.constant(":"), tie("value")), { maxLength: 5 }), space)
    .map(([members, gap]) => `{${members.map((parts) => parts.join("")).join(",")}${gap}}`),
})).value;

export const jsonBytes = jsonText.map((text) => encoder.encode(text));

const damagingByte = fc.oneof(
  fc.constantFrom(...encoder.encode('"\\,:[]{}0-+.eEu \n')),
  fc.constantFrom(0, 0x80, 0xa0, 0xc0, 0xe0, 0xed, 0xf0, 0xf4, 0xff),
  fc.nat(255),
);
const edit = fc.tuple(fc.nat(), fc.nat(1), fc.array(damagingByte, { maxLength: 1 }));

/** Valid JSON with a few bytes inserted, dropped or replaced. */
export const mutatedBytes = fc
  .tuple(jsonBytes, fc.array(edit, { minLength: 1, maxLength: 3 }))
  .map(([bytes, edits]) => {
    const result = [...bytes];
    for (const [at, dropped, inserted] of edits) result.splice(at % (result.length + 1), dropped, ...inserted);
    return Uint8Array.from(result);
  });
