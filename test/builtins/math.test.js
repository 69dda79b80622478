import { describe, expect, test } from "vitest";
import { run } from "../support/run.js";
import { jqOutcomes } from "./natives.js";

const EDGES = "0, (0 * -1), 0.5, -0.5, 2.5, -3.5, 7, 0.49999999999999994, 1e-320, -1e308, infinite, -infinite, nan";

function expectAsJq(program) {
  expect(run(`try [${program}] catch .`)).toEqual(jqOutcomes(program, ["null"]));
}

describe("exact functions give jq's doubles at the edges", () => {
  test.each(
    "floor ceil round trunc rint nearbyint fabs abs sqrt modf logb isnan isinfinite isfinite isnormal finites normals".split(
      " ",
    ),
  )("%s", (name) => expectAsJq(`${EDGES} | ${name}`));
  test.each("fmod remainder drem fdim nextafter nexttoward scalb".split(" "))("%s", (name) =>
    expectAsJq(`${name}(${EDGES}; ${EDGES})`),
  );
});

describe("as in jq", () => {
  test.each([
    "pow(10; range(-30; 30))",
    "0, -2.5, 8, 1e-320, 1e308 | frexp",
    "pow(2; range(-1080; 1030))",
    "pow(1.05, -3; range(33))",
    "pow(2, 3; 0.5, 1.5)",
    "pow(1, -1, 0, -8; nan, infinite, -1, 1 / 3)",
    "range(-15; 16) | exp10",
    "range(1; 200) | log, log2, exp, cbrt",
    "range(-20; 20) | pow(10; .) | log10",
    "range(-50; 50) / 8 | exp2",
    "1, 2, -3 | cosh",
    "range(8; 40) | lgamma",
    "1, 2, 0, -1 | lgamma_r",
    "0, -1, 200, infinite | tgamma",
    "0, 30, -30, nan | erf, erfc",
    "0, infinite | j0, j1, y0, y1",
    "-1 | y0, log, sqrt",
    "hypot(3, 3e200, infinite; 4, nan)",
    "ldexp(1.5, 1e-320; -1075, -1074, 2.7, 1100, 1e10)",
    "scalbln(3; 4)",
    "fma(0.1, 1e308, 5e-324; 10, 0.5; -1, -1e308, 5e-324)",
    "fmin(1, nan; 2, nan), fmax(1, nan; 2, nan)",
    "copysign(2; -1, 0, 0 * -1)",
    "8, 0.3 | significand",
    '"a", [], -1.50, -100000000000000000001 | abs',
    "null | abs",
    '"a" | isnan, isinfinite, isfinite, isnormal, finites',
    '"a" | floor',
    'pow("a"; "b")',
    "fma(1; 2; null)",
  ])("%s", expectAsJq);
});

test("tgamma of a whole number is the nearest double to a factorial", () => {
  let factorial = 1n;
  const expected = Array.from({ length: 170 }, (_, n) => {
    factorial *= BigInt(n + 1);
    return Number(factorial);
  });
  expect(run("range(2; 172) | tgamma").map(Number)).toEqual(expected);
});

test("a large power of ten is the double nearest to it", () => {
  const powers = [-323, -300, -65, 65, 100, 308];
  expect(run(`pow(10; ${powers})`).map(Number)).toEqual(powers.map((power) => Number(`1e${power}`)));
});

test("gamma is lgamma, as in glibc", () => {
  expect(run("5 | gamma").map(Number)).toEqual([Math.log(24)]);
});

describe("functions that C only approximates are within 1e-13 of jq's", () => {
  const points = "1e-25, 0.001, 0.3, 1.7, 2.6, 9.1, 25.5, 99.5, 150.25";
  test.each([
    ...["erf", "erfc", "lgamma", "tgamma", "j0", "j1", "jn(3; .)", "jn(-5; .)"].map(
      (name) => `${points} | ., -. | ${name}`,
    ),
    ...["y0", "y1", "yn(4; .)", "jn(120; .)"].map((name) => `${points} | ${name}`),
    ...["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "tanh", "asinh", "atanh", "expm1", "log1p"].map(
      (name) => `0.3, -0.9 | ${name}`,
    ),
    "atan2(1; -2), (2 | acosh)",
  ])("%s", (program) => {
    const expected = JSON.parse(jqOutcomes(`[${program}]`, ["null"])[0])[0];
    const actual = run(program).map(Number);
    expect(actual.length).toBe(expected.length);
    expect(actual.filter((value, at) => !(Math.abs(value - expected[at]) <= 1e-13 * Math.abs(expected[at])))).toEqual(
      [],
    );
  });
});
