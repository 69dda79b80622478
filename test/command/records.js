import fc from "fast-check";

const record = fc.oneof(
  { weight: 8, arbitrary: fc.nat(99).map((n) => `{"n":${n}}`) },
  { weight: 2, arbitrary: fc.nat(400).map((n) => `{"n": ${n}, "pad": "${"é".repeat(n)}"}`) },
  fc.constantFrom('{"n":"text"}', '{"n":null}', '{"n":1} {"n":2}', "", "  ", "7"),
);

export const DAMAGED_LINES = [
  "listening on 80",
  '{"n":2}oops',
  '{"n":3,"m":"cu',
  '{"n":4,',
  "]",
  "\ufeff{}",
  "\0\0\0\0",
];
export const SPANNING_RECORDS = ['{\n"n": 5,\n"list": [\n{"n":6}\n]\n}', `[\n${'{"n":8}\n,\n'.repeat(30)}9\n]`];

/** The text of an NDJSON file, now and then with one of `oddities` for a line. */
export function logs(oddities = [], minLength = 0) {
  const line =
    oddities.length === 0 ? record : fc.oneof({ weight: 25, arbitrary: record }, fc.constantFrom(...oddities));
  return fc
    .tuple(fc.array(line, { minLength, maxLength: minLength + 60 }), fc.constantFrom("\n", "\r\n"), fc.boolean())
    .map(([lines, end, isEnded]) => ['{"n":0}', ...lines].join(end) + (isEnded ? end : ""));
}
