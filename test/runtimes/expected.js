import { expect } from "vitest";

/** What probe.js must find. */
export const EXPECTED = {
  run: ["é😀", { a: 1 }],
  stream: '"é😀"\n{"a":1.0}\nJsonError',
  firstStops: "1\n",
  cancelStops: 65536,
  breakStops: 1,
  byHand: "1\n23\n4\nError",
  cancelled: expect.stringMatching(/Error$/),
  breaches: {},
  builtins: "aBB\ufffd1970-01-01T00:00:00Z",
  deep: true,
  schema: ["+", "null", "number"],
  selector: '{"hit":false}',
  gzip: [140, "140\n"],
  zstd: [140, "140\n"],
  core: [true, [7]],
  bareCore: "FormatError",
  limit: "LimitError",
  abort: "TimeoutError",
  usesKernel: true,
};
