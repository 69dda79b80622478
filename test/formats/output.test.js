import { loadJq } from "jq-wasm";
import { expect, test } from "vitest";
import { jsonOutput } from "../../src/formats/json/index.ts";
import { msgpackOutput } from "../../src/formats/msgpack/index.ts";
import { csvOutput, tsvOutput } from "../../src/formats/table/index.ts";
import { OutputError } from "../../src/formats/writer.ts";
import { BufferValues } from "../../src/jq-subset/value/bytes/buffer-values.ts";
import { ByteWriter } from "../../src/jq-subset/value/print/byte-writer.ts";
import { DEFAULT_PALETTE } from "../../src/jq-subset/value/print/printer.ts";

const jq = await loadJq();

const FORMATS = { json: jsonOutput, csv: csvOutput, tsv: tsvOutput, msgpack: msgpackOutput };

function write(json, options) {
  const out = new ByteWriter();
  const writer = FORMATS[options.format ?? "json"].open(out, options);
  const values = new BufferValues(Buffer.from(json));
  const errors = [];
  for (let value = values.next(); value !== undefined; value = values.next()) {
    try {
      writer.write(value);
    } catch (error) {
      if (!(error instanceof OutputError)) throw error;
      errors.push(error.message);
    }
  }
  const bytes = Buffer.from(out.take());
  return { bytes, text: bytes.toString(), errors };
}

const FLAGS = [
  ["-r", { raw: true }],
  ["-j", { join: true }],
  ["--raw-output0", { rawOutput0: true }],
  ["--seq", { seq: true }],
  ["-a", { ascii: true }],
];

test("every mix of output flags gives jq's bytes", () => {
  const values = ['"é\\n"', '["é"]', "1", '"z"'];
  for (let mix = 0; mix < 1 << FLAGS.length; mix++) {
    const chosen = FLAGS.filter((_, bit) => mix & (1 << bit));
    const flags = chosen.map(([flag]) => flag);
    const { text } = write(values.join(" "), Object.assign({}, ...chosen.map(([, options]) => options)));
    // The oracle trims its output.
    expect(text.trim(), flags.join(" ")).toBe(jq.raw("", values.join(), ["-nc", ...flags]).stdout);
  }
});

test("a raw string has no colour, even when -a quotes it", () => {
  expect(write('"é"', { raw: true, ascii: true, palette: DEFAULT_PALETTE }).text).toBe('"\\u00e9"\n');
});

test("NaN is a coloured null inside a number's colour", () => {
  const nan = "\x1b[0;39m\x1b[0;90mnull\x1b[0m\x1b[0m";
  expect(write("nan [NaN]", { palette: DEFAULT_PALETTE }).text).toBe(
    `${nan}\n\x1b[1;39m[\x1b[0m${nan}\x1b[1;39m]\x1b[0m\n`,
  );
});

test("--raw-output0 refuses a string with NUL", () => {
  const { text, errors } = write('"a" "b\\u0000" "c"', { rawOutput0: true });
  expect([text, errors]).toEqual(["a\0c\0", ["Cannot dump a string containing NUL with --raw-output0 option"]]);
});

test.each([
  ["csv", '{"b":"x,\\"y\\"","a":null,"c":1.50} {"c":[1],"b":"z"}', 'b,a,c\n"x,""y""",,1.50\nz,,[1]\n'],
  [
    "csv",
    '[1,"a\\nb",true,{"k":2}] [] [null] [12345678901234567890,nan]',
    '1,"a\nb",true,"{""k"":2}"\n\n""\n12345678901234567890,\n',
  ],
  ["csv", '{"=h":"=1+1","n":-2,"s":"-2"}', "'=h,n,s\n'=1+1,-2,'-2\n"],
  ["csv", '["+a","@a","\\ta","\\ra"," =a","a=b"]', "'+a,'@a,'\ta,\"'\ra\",' =a,a=b\n"],
  ["tsv", '{"a\\tb":"x\\\\y\\r\\n","c":"=1,\\"2\\""}', 'a\\tb\tc\nx\\\\y\\r\\n\t\'=1,"2"\n'],
  ["tsv", '["\\"=1\\""]', '\'"=1"\n'],
  ["csv", '{"h;=1":"x; +1","h|@a":"x\\t-1","a;b":"a-b;c"}', '"h;=1","h|@a",a;b\n"x; +1","x\t-1",a-b;c\n'],
  ["csv", '["=a;=b",";\\t\\u3000＝1","x;\\"=1","x;\\u0000=1"]', '"\'=a;=b",";\t\u3000＝1","x;""=1","x;\0=1"\n'],
  ["csv", '{"＝h":"＋1","\\u3000－h":"＠a","\\u0000=h":"a＝b"}', "'＝h,'\u3000－h,'\0=h\n'＋1,'＠a,a＝b\n"],
  ["tsv", '{"\\"h":"\\"open","＝h":" \\"open","h\\"":"a\\"b"}', '\'"h\t\'＝h\th"\n\'"open\t\' "open\ta"b\n'],
])("%s of %s", (format, json, expected) => expect(write(json, { format }).text).toBe(expected));

test("sorted keys sort the header", () => {
  expect(write('{"b":1,"a":2}', { format: "csv", sortKeys: true }).text).toBe("a,b\n2,1\n");
});

test("a row that does not fit is named, and no part of it is written", () => {
  const { text, errors } = write('{"a":1} {"a":2,"late":3} 4 {"a":5}', { format: "csv" });
  expect(text).toBe("a\n1\n5\n");
  expect(errors).toEqual([expect.stringContaining('"late"'), expect.stringContaining("number (4)")]);
});

test("MessagePack values follow one another", () => {
  expect(write('{"n":1} "a"', { format: "msgpack" }).bytes.toString("hex")).toBe("81a16e01a161");
});
