import { expect, test } from "vitest";
import { TUNING } from "../../src/driver/settings.ts";
import { Pace } from "../../src/driver/threads/pace.ts";

const outlook = (more) => ({
  bytesLeft: undefined,
  recordsPerByte: 0,
  isPipe: false,
  share: "all",
  displacesScout: false,
  ...more,
});
const LOG = { bytesLeft: 500e6, recordsPerByte: 1 / 390 };

function after(bytes, ms) {
  const pace = new Pace(TUNING);
  pace.noteWork(bytes, ms);
  return pace;
}

test.each([
  ["a light query on 30 MB", 10e6, 60, { bytesLeft: 20e6 }, 0, true],
  ["a heavy query on 30 MB", 2e6, 250, { bytesLeft: 28e6 }, 35, false],
  ["one slow window, which may be a hiccup", 250e3, 60, { bytesLeft: 100e6 }, 0, true],
  ["a large file of small records, while the code is cold", 10e6, 20, LOG, 5, true],
  ["the same, where a scout has the only other core", 10e6, 20, { ...LOG, displacesScout: true }, 0, true],
  ["a light query that a scout helps", 250e6, 300, { ...LOG, displacesScout: true }, 0, true],
  ["a heavy query that a scout cannot help much", 30e6, 300, { ...LOG, displacesScout: true }, 50, false],
  ["a heavy stage before a fold", 5e6, 250, { bytesLeft: 25e6, share: "stages" }, 12, false],
  ["a heavy key on 30 MB", 5e6, 500, { ...LOG, bytesLeft: 25e6, share: "terms" }, 25, false],
  ["a key that costs no more than its answer", 60e6, 240, { ...LOG, share: "terms", displacesScout: true }, 0, true],
  ["a fold that is heavy itself", 5e6, 250, { bytesLeft: 25e6, share: "scan" }, 0, true],
  ["a fold of any weight, with scouts", 5e6, 250, { ...LOG, share: "scan", displacesScout: true }, 0, true],
  ["a pipe that has been little work", 1e9, 90, { isPipe: true }, 0, true],
  ["a pipe that has been much", 1e8, 900, { isPipe: true }, 9, false],
])("workers follow the work measured so far: %s", (_, bytes, ms, known, workers, leavesCore) => {
  const pace = after(bytes, ms);
  expect([pace.workersFor(outlook(known)), pace.leavesCore(outlook(known))]).toEqual([workers, leavesCore]);
});

test.each([
  ["500 MB of small records", LOG, 0, 1],
  ["100 MB of them", { ...LOG, bytesLeft: 100e6 }, 0, 0],
  ["50 GB of them", { ...LOG, bytesLeft: 50e9 }, 0, 3],
  ["records of 100 KB", { bytesLeft: 50e9, recordsPerByte: 1e-5 }, 0, 0],
  ["one invalid line in 1,000", LOG, 1 / 390e3, 1],
  ["one invalid line in 20", LOG, 1 / 7800, 0],
])("scouts start only where they can pay: %s", (_, input, skipsPerByte, scouts) => {
  expect(new Pace(TUNING).scoutsFor(input, skipsPerByte)).toBe(scouts);
});

test("a slow start does not count once the rate has risen", () => {
  const pace = after(1e5, 100);
  for (let ms = 0; ms < 150; ms++) pace.noteWork(2e6, 1);
  expect(pace.workersFor(outlook({ bytesLeft: 100e6 }))).toBe(0);
});
