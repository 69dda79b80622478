import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { run } from "../support/run.js";
import { jqOutcomes } from "./natives.js";

const quote = JSON.stringify;
const answer = (program, input, timeZone = "UTC") => JSON.parse(run(program, quote(input), { host: { timeZone } })[0]);

describe("as in jq", () => {
  test.each([
    ["gmtime, todate, todateiso8601", 1425599507.25],
    ["gmtime, todate", -1.5],
    ["gmtime", 1e12],
    ["gmtime", "a"],
    ["localtime", "a"],
    ["mktime", "a"],
    ["mktime", []],
    ["mktime", [2020, 13, 35, 25, 61, 61.7]],
    ["mktime", [2020, "a"]],
    ["mktime", [1969, 11, 31, 23, 59, 59]],
    ["todate", "a"],
    ["todate", [2024, 2, 15]],
    ["strftime(1)", 1],
    ['strftime("")', 1],
    ['strftime("%A" * 16)', 0],
    ['strftime("%A" * 17)', 0],
    ['strftime("a\\u0000b")', 0],
    ["strflocaltime({})", 0],
    ["fromdate", 1],
    ["fromdate", "yesterday"],
    ["fromdate", "2020-1-2T3:4:5Z"],
    ["fromdateiso8601", "2020-02-31T03:04:60Z"],
    ["fromdate", "2020-13-01T00:00:00Z"],
    ["fromdate", "2020-01-02T03:04:05"],
    ['strptime("%F")', "2020-01-02 rest"],
    ['strptime("%F")', "2020-01-02rest"],
    ["strptime(1)", "a"],
  ])("%s of %j", (program, input) => {
    expect(run(`try [${program}] catch .`, quote(input))).toEqual(jqOutcomes(program, [quote(input)]));
  });
});

// Expected values from here on are glibc's.
test.each([
  ["%a %A %b %B %h", "Sat Saturday Jan January Jan"],
  [
    "%c|%D|%F|%r|%R|%T|%x|%X",
    "Sat Jan  1 01:04:05 2005|01/01/05|2005-01-01|01:04:05 AM|01:04|01:04:05|01/01/05|01:04:05",
  ],
  ["%C %y %j %u %w %U %W", "20 05 001 6 6 00 00"],
  ["%G %g %V", "2004 04 53"],
  ["%e|%k|%l|%I|%p|%P", " 1| 1| 1|01|AM|am"],
  ["%s %z %Z%n%t%%", "1104541445 +0000 GMT\n\t%"],
  ["%-d|%_m|%0e|%^a|%#B|%#p|%7Y|%7a|%Ey|%Od", "1| 1|01|SAT|JANUARY|am|0002005|    Sat|05|01"],
  ["%f %Ea é %", "%f %Ea é %"],
])("strftime writes %s", (format, expected) => {
  expect(answer(`strftime(${quote(format)})`, 1104541445)).toBe(expected);
});

test.each([
  ["%d/%b/%Y:%T %z", "10/oct/2000:13:55:36 -0700", [2000, 9, 10, 13, 55, 36, 2, 283]],
  ["%A, %B %e %y %I:%M %p %Z", "Tuesday, March  5 69 12:30 AM EST", [1969, 2, 5, 0, 30, 0, 2, 63]],
  ["%Y%m%d%H%M%S", "20240229235958", [2024, 1, 29, 23, 59, 58, 4, 59]],
  ["%Y %j", "2020 100", [2020, 3, 9, 0, 0, 0, 4, 99]],
  ["%Y %U %a", "2020 10 Wed", [2020, 2, 11, 0, 0, 0, 3, 70]],
  ["%s", "1700000000", [2023, 10, 14, 22, 13, 20, 2, 317]],
  ["%l:%M%p", "3:20pm", [1900, 0, 0, 15, 20, 0, 8, 367]],
])("strptime reads %s", (format, text, expected) => {
  expect(answer(`strptime(${quote(format)})`, text)).toEqual(expected);
});

test.each([
  ["Asia/Tokyo", 1705000000, "04:06:40 +0900 JST"],
  [":Europe/Paris", 1720000000, "11:46:40 +0200 CEST"],
  ["America/Sao_Paulo", 1720000000, "06:46:40 -0300 -03"],
  ["Asia/Kathmandu", 1720000000, "15:31:40 +0545 +0545"],
  ["America/New_York", 1730613599, "01:59:59 -0400 EDT"],
  ["America/New_York", 1730613600, "01:00:00 -0500 EST"],
  ["EST5EDT", 1730613600, "01:00:00 -0500 EST"],
  ["CET-1CEST,M3.5.0,M10.5.0/3", 1711846799, "01:59:59 +0100 CET"],
  ["CET-1CEST,M3.5.0,M10.5.0/3", 1711846800, "03:00:00 +0200 CEST"],
  ["AEST-10AEDT,M10.1.0,M4.1.0/3", 1705000000, "06:06:40 +1100 AEDT"],
  ["<+0330>-3:30", 0, "03:30:00 +0330 +0330"],
  ["Nowhere/City", 0, "00:00:00 +0000 Nowhere"],
  ["BST", 1720000000, "09:46:40 +0000 BST"],
  ["IST", 1720000000, "09:46:40 +0000 IST"],
  ["est", 1720000000, "09:46:40 +0000 est"],
  ["europe/paris", 1720000000, "09:46:40 +0000 europe"],
  ["Europe/PaRis", 1720000000, "09:46:40 +0000 Europe"],
  ["Asia/KOLKATA", 1720000000, "09:46:40 +0000 Asia"],
  ["SystemV/EST5", 1720000000, "09:46:40 +0000 SystemV"],
  ["US/Pacific-New", 1720000000, "09:46:40 +0000 "],
  ["+05:30", 1720000000, "09:46:40 +0000 "],
  ["<+03>", 1720000000, "09:46:40 +0000 +03"],
  ["EST25", 1720000000, "09:46:40 -2400 EST"],
  ["JST-9/", 1720000000, "18:46:40 +0900 JST"],
  ["EST", 1720000000, "04:46:40 -0500 EST"],
  ["GB", 1720000000, "10:46:40 +0100 BST"],
  ["US/Pacific", 1720000000, "02:46:40 -0700 PDT"],
  ["posix/Europe/Paris", 1720000000, "11:46:40 +0200 CEST"],
  ["/usr/share/zoneinfo/Japan", 1720000000, "18:46:40 +0900 JST"],
  ["EST5EDT", 1143000000, "23:00:00 -0500 EST"],
  ["America/Recife", 971300000, "19:33:20 -0200 -02"],
  ["Europe/Paris", [2024, 6, 1, 12, 0, 0], "12:00:00 +0200 CEST"],
])("local time in %s at %j", (zone, input, expected) => {
  expect(answer('strflocaltime("%T %z %Z")', input, zone)).toBe(expected);
});

test("every zone that the runtime lists has its offset", () => {
  const instant = 1720000000;
  const wrong = Intl.supportedValuesOf("timeZone").filter((timeZone) => {
    const shown = new Date(instant * 1000).toLocaleTimeString("en-GB", { timeZone });
    return answer('strflocaltime("%T")', instant, timeZone) !== shown;
  });
  expect(wrong).toEqual([]);
});

test("%s is the instant itself, in any zone and in both rounds of a repeated hour", () => {
  for (const instant of [1730611800, 1730615400]) {
    const texts = answer('[strftime("%s"), strflocaltime("%s"), strflocaltime("%R")]', instant, "America/New_York");
    expect(texts).toEqual([`${instant}`, `${instant}`, "01:30"]);
  }
  expect(answer('strflocaltime("%Z")', [2024, 10, 3, 1, 30, 0], "America/New_York")).toBe("EDT");
});

test.each([
  ["%T,%f", "19:40:53,250", 53.25],
  ["%T.%f", "19:40:53.007", 53.007],
  ["%T.%6f%z", "19:40:53.123456789+0100", 53.123456789],
  ["%f %S", "5 07", 7.5],
  ["%s.%f", "1700000000.5", 20.5],
  ["%S.%f", `01.5${"0".repeat(400)}`, 1.5],
  ["%S.%f", `59.${"9".repeat(30)}`, 59.99999999999999],
])("strptime reads the fraction in %s", (format, text, seconds) => {
  expect(answer(`strptime(${quote(format)})[5]`, text)).toBe(seconds);
});

test.each(["53.", "53.x", "53.-1", "53. 1"])("%j has no fraction", (text) => {
  expect(run('strptime("%S.%f")', quote(text))).toEqual([`error: date "${text}" does not match format "%S.%f"`]);
});

test.each(["2024-03-05T19:40:53.750Z", "1969-12-31T23:59:50.750Z"])("mktime drops the fraction of %s", (text) => {
  const seconds = Date.parse(text) / 1000;
  const program = 'strptime("%FT%T.%fZ") | [mktime, mktime + (.[5] | . - floor), todate]';
  expect(answer(program, text)).toEqual([Math.floor(seconds), seconds, text.replace(".750", "")]);
});

test("localtime keeps the fraction", () => {
  expect(answer("localtime", 0.5, "JST-9")).toEqual([1970, 0, 1, 9, 0, 0.5, 4, 0]);
});

test("a time past C's years is refused", () => {
  expect(run("gmtime", "1e18")).toEqual(["error: error converting number of seconds since epoch to datetime"]);
});

test.each([
  "2031-03-04T05:06:07.250Z",
  "2031-03-04T10:36:07+05:30",
  "2031-03-04t05:06:07.125-08:00",
  "2031-03-04 05:06:07z",
  "1969-12-31T23:59:59.5Z",
  "2031-03-04T10:36:07+0530",
])("fromdate reads %s", (text) => {
  expect(answer("fromdate", text)).toBe(Date.parse(text) / 1000);
});

test("the calendar agrees with Date", () => {
  const agrees = (seconds) => {
    const text = new Date(seconds * 1000).toISOString().replace(".000", "");
    expect(answer("[todate, (todate | fromdate), (gmtime | mktime)]", seconds)).toEqual([text, seconds, seconds]);
  };
  const days = fc.integer({ min: -350_000, max: 2_900_000 });
  fc.assert(
    fc.property(
      days.map((day) => day * 86400 + 45296),
      agrees,
    ),
    { seed: 1, numRuns: 300 },
  );
});

test("now is the clock's time in seconds", () => {
  const before = Date.now() / 1000;
  const now = answer("now", null);
  expect(now >= before && now <= Date.now() / 1000).toBe(true);
});
