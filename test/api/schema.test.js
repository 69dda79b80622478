import fc from "fast-check";
import { expect, test } from "vitest";
import { compile } from "../../src/index.ts";

const compiled = (body) => compile(`include "bytejq/schema"; ${body}`, { variables: ["nullable", "unions"] });
const inferring = compiled("schema(inputs)");
const schemaOf = (values, { nullable, unions } = {}) =>
  inferring.first({ values }, { nullInput: true, variables: { nullable, unions } });

test.each([
  [[], {}, null],
  [[null], {}, "null"],
  [[1, 2], {}, "number"],
  [[1, "a", true], {}, "scalar"],
  [[[]], {}, []],
  [[[], [1], []], {}, ["number"]],
  [[[1], ["a"]], {}, ["scalar"]],
  [[{ a: 1 }, { b: [true] }, { a: "x" }], {}, { a: "scalar", b: ["boolean"] }],
  [[null, 1], {}, ["+", "null", "number"]],
  [[1, null, "a", null], {}, ["+", "null", "scalar"]],
  [[{ a: 1 }, null, { b: 1 }], {}, ["+", "null", { a: "number", b: "number" }]],
  [[[null, 1], []], {}, [["+", "null", "number"]]],
  [[1, []], {}, "JSON"],
  [[null, {}, []], {}, "JSON"],
  [[{ a: null }, { a: 1 }], { nullable: true }, { a: "number" }],
  [[null, null], { nullable: true }, "null"],
  [[null, 1], { nullable: "false" }, ["+", "null", "number"]],
  [["a", 1, "b"], { unions: true }, ["+", "number", "string"]],
  [
    [{ a: 1 }, [1], null, true, { b: 1 }, []],
    { unions: true },
    ["+", "null", "boolean", ["number"], { a: "number", b: "number" }],
  ],
  [[null, 1, "a"], { unions: true, nullable: true }, ["+", "number", "string"]],
])("%j with %j is %j", (values, options, expected) => expect(schemaOf(values, options)).toEqual(expected));

test.each([
  ["[1, 2] | typeof, schema", [["number"], "number"]],
  ["{a: 1} | schema", [{ a: "number" }]],
  ['typeUnion("number", "null"; "string")', ["scalar", ["+", "null", "string"]]],
])("%s", (body, expected) => {
  expect([...compile(`include "bytejq/schema"; ${body}`).run({ value: null })]).toEqual(expected);
});

test("the order of the inputs makes no difference", () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(null, 1, "+", true),
      fc.array(tie("value"), { maxLength: 2 }),
      fc.dictionary(fc.constantFrom("a", "b"), tie("value")),
    ),
  }));
  const property = fc.property(
    fc.array(value, { maxLength: 4 }),
    fc.boolean(),
    fc.boolean(),
    (values, nullable, unions) => {
      expect(schemaOf(values, { nullable, unions })).toEqual(schemaOf(values.toReversed(), { nullable, unions }));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});
