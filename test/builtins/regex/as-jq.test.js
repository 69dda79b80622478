import { describe, expect, test } from "vitest";
import { regexFamily } from "../../../src/jq-subset/builtins/regex/index.ts";
import { REGEX_NAMES } from "../../../src/jq-subset/builtins/regex/names.ts";
import { run } from "../../support/run.js";
import { jqOutcomes } from "../natives.js";

function expectAsJq(program, input) {
  const json = JSON.stringify(input);
  expect(run(`try [${program}] catch .`, json)).toEqual(jqOutcomes(program, [json]));
}

const matchesAsJq = (pattern, text = "a", flags = "") =>
  expectAsJq(".[1] as $re | .[2] as $flags | .[0] | match($re; $flags), test($re; $flags)", [
    text,
    pattern,
    `g${flags}`,
  ]);

const raw = String.raw;

test("the list of names is the family's builtins, less its private ones", () => {
  const names = Object.keys({ ...regexFamily.natives, ...regexFamily.definitions }).filter(
    (name) => !name.startsWith("_regex_"),
  );
  expect([...REGEX_NAMES].sort()).toEqual(names.sort());
});

describe("patterns match as in jq", () => {
  test.each([
    ["^b|a$|b$", "a\nb\n"],
    ["(?m)^", "a\nb\n"],
    ["(?m)$", "a\nb\n"],
    [raw`\A.|.\z|\Z`, "ab\n"],
    ["(?s:.).", "\na\n\n"],
    [".", "a\r\u2028\n🙂"],
    [raw`\b\w`, "été ٣x_y ½"],
    [raw`[\w]`, "a_²ⅷ\u0301‿\u200d"],
    [raw`\d`, "1٣²"],
    [raw`\s`, "\u0085\u00a0\ufeff\u000b"],
    [raw`[^\W_]+`, "é_1 b"],
    [raw`\h\v\H\u0041\pL`, "hvHu0041pL"],
    [raw`\e\a\t\cA\0[\b]`, "\u001b\u0007\t\u0001\u0000\b"],
    [raw`\x41\x{42}\103\o{104}\xc3\xa9`, "ABCDé"],
    [raw`\R\N\O`, "\r\na\n"],
    [raw`\X`, "e\u0301a"],
    [raw`\Qa.b\E+`, "a.bb axb"],
    [raw`\p{Greek}\P{L}\p{^L}`, "α12"],
    ["[]a]", "a]"],
    ["[a[b]]", "ab[]a]"],
    ["[a&&b]", "a&b"],
    [raw`[\w-.]`, "a-."],
    ["[a-c-e]", "b-de"],
    ["[[:punct:]]", "a$+<^!€"],
    ["[[:^alpha:]]", "é1"],
    ["a{,2}", "aa{,2}"],
    ["a{2}+", "aaaaa"],
    ["a{1,2}+a", "aa"],
    ["a{2}?", "aaa"],
    ["a**", "aa"],
    ["(?>a+)a|b", "aab"],
    ["x(?i)a|b", "xAbB"],
    ["(?i:A)b", "abAB"],
    ["(?#note)a"],
    ["(?<=a+)b(?!c)", "aab abc"],
    [raw`(?<x>a)\k<x>(b)\2`, "aabb"],
    ["(?<a b>a)(?'é'b)", "ab"],
    ["(?<x>a)|(?<x>b)", "ab"],
    ["(?<x>a|b)(?&x)", "ab"],
    [raw`(\((?:[^()]|\g<1>)*\))x`, "(a)x"],
    [raw`\d+\K[a-z]`, "123a 4b"],
    [raw`a\K`, "aaa"],
    [raw`\Ga`, "aaba"],
    ["(a)?(x*)b", "b"],
    ["(?<x>a?)?b?", "b"],
    ["(?=a(b))", "ab"],
    ["(?=a(b)())a", "ab"],
    ["(?<=(.))(.)", "🙂é🙂a"],
    ["a*", "baab"],
    [raw`\B`, "a🙂b"],
    ["(?<![^a])", "a🙂b"],
    ["", "é🙂"],
    [raw`\bab\b|\b-\b`, "ab éab abé a-b ab"],
    [raw`[\W1]+|[^[:graph:]a]`, "a1 -b\n"],
    [raw`\p{old italic}\p{LOWERCASELETTER}\p{ahex}\p{Pat_WS}\p{idstart}\p{Blank}\P{^Han}`, "𐌀af a\t漢"],
    [raw`\p{Punct}|\p{PosixPunct}a`, "$!+a"],
    [raw`\X`, "👨‍👩‍👧🇫🇷🇩🇪👍🏽\r\n\u1112\u1161\u11ab"],
    ["(?i:[^k][à-ÿ]σ)b", "xÉςb \u212aéσb xÉΣB"],
    [raw`(?i)(\p{L})\1`, "éÉ ab"],
    [raw`(a)\1(?:0)`, "aa0"],
    [raw`(a)?b\1`, "b aba bb"],
    [raw`(aa)?\1a`, "aaaaaa a"],
    [raw`(?:(?<x>a)|(?<x>b))\k<x>`, "ab bb aa"],
    [raw`(<)?\w(?(1)>|;)`, "<a> b; <c; d>"],
    ["(?<x>a)?(?(<x>)b)", "ab ac"],
    [raw`(?(DEFINE)(?<n>\d+))\g<n>\.\g<n>`, "1.23"],
    [raw`(a|b)\g<1>\1`, "aba abb"],
    [raw`\((?:[^()]++|\g<0>)*\)`, "((a)(b(c))"],
    [raw`(?<p><(\w)\g<p>?>)`, "<a<b<c>>>"],
    [raw`(?>(a)+)(b)\2`, "aabb"],
    ["(?<=(?>a))b", "aab"],
    ["(?~ab)", "xaab"],
    [raw`(?:\G(?!^)|:),\K\w`, `${"🙂".repeat(40)},a:,b,c ,d`],
    ["(?:(a)|b)*", "ab"],
    ["(a*)*b|(a|)+c", "aab aac c"],
    ["(?:^|a){2}b|(a??){2}c", "ab ac"],
    ["(a*)?(?(1)b)", "ab b"],
    [raw`(a\g<1>\g<1>|b)`, "aabbb"],
    [raw`(?:\2b|(a)(c)?)+`, "accb"],
    [raw`(?i:(a)\1)b`, "aAb aAB"],
    [raw`(?:()|())*\1\2`, "a"],
    ["(?<=(.){2})c", "abc"],
    ['"(.*?)" (.+?)é', '"a"b" c🙂é'],
    [raw`\\G`, raw`a\G`],
  ])("%s", (pattern, text) => matchesAsJq(pattern, text));
});

describe("flags work as in jq", () => {
  test.each([
    ["i", "é|k", "ÉK\u212a"],
    ["i", "(?-i)a", "aA"],
    ["i", raw`\p{Lu}b`, "aB AB"],
    ["i", "[[:upper:]](?-i)b", "ab aB"],
    ["x", "a b + [ ] # note", "abb "],
    ["s", "a.b|^b", "a\nb"],
    ["p", "a.b", "a\nb"],
    ["m", "a.b", "a\nb"],
    ["n", "a*?", "baa"],
    ["n", "(|b)", "🙂abc"],
    ["n", "x*", "abc"],
    ["l", "a|ab|abc", "abc"],
    ["l", raw`(\w+)`, "a bbb cc"],
    ["l", "ab|éé|c", "ab éé c"],
    ["nl", "x*", "abc"],
  ])("%s with %s", (flags, pattern, text) => matchesAsJq(pattern, text, flags));
});

describe("a bad pattern is refused in jq's words", () => {
  test.each([
    "(",
    "a)",
    "[",
    "[]",
    "[b-a]",
    raw`[a-\d]`,
    "*a",
    "a|*",
    "^*",
    "(?:a|^)*",
    raw`(a|\g<2>)(\g<1>)`,
    "{1}",
    "(?",
    "(?z)",
    "(?P<x>a)",
    "(?<1a>a)",
    "(?<>a)",
    raw`\1`,
    raw`\k<x>`,
    "\\",
    raw`\p{Foo}`,
    "[[:foo:]]",
    raw`\xe9`,
    "a{2,1}",
    "a{100001}",
    "(?<!(a))b",
    "(?<=(?=a)a)b",
    raw`\k<x>(?<x>a)`,
    raw`(?<x>a)(?<x>b)\g<x>`,
    raw`(a\g<1>)`,
    raw`(a|\g<1>b)`,
    raw`\p{sc=Han}`,
    raw`\p{constructor}`,
  ])("%s", (pattern) => matchesAsJq(pattern));

  test.each([
    [`a${"{1}".repeat(5000)}`, "parse depth limit over"],
    [raw`\y`, "text segment boundaries are not supported"],
  ])("what is not supported is refused (%#)", (pattern, reason) => {
    expect(run("test(.)", JSON.stringify(pattern))).toEqual([`error: Regex failure: ${reason}`]);
  });

  test("deep nesting names the limit", () => {
    expect(run('test("(" * 100000)', '"a"')).toEqual(["error: Regex failure: parse depth limit over"]);
  });
});

describe("builtins give jq's outputs, in its order, or its error", () => {
  test.each([
    ['test("a")', 1],
    ["test(1)"],
    ["test([])"],
    ["test(1; null)"],
    ['test("a"; 1)'],
    ['test("a"; "q")'],
    ['test(["A"], ["A", "i"])'],
    ["match({})"],
    ['match(["B", "gi"])'],
    ['capture(["(?<x>A)(?<y>z)?", "i"])'],
    ['capture("(?<x>a)|(?<x>b)"; "g")'],
    ['capture("(?<__proto__>a)(?<z>.)")'],
    ['scan(["a"])'],
    ['scan("a"; "q")'],
    ['scan("(x)?(a)")'],
    ['splits("a"; 1)'],
    ['splits("a")', ""],
    ['splits("")', "ab"],
    ['split(", *"; null)', "a, b,c"],
    ['test("a", "b"; "", "i")', "aB"],
    ['match("A", "B"; "", "i").string'],
    ['scan("A", "B"; "", "i")'],
    ['split("A", "B"; "", "i")'],
    ['splits("A", "B"; "", "i")'],
    ['sub("A", "B"; "-"; "", "i")'],
    ['gsub("A", "B"; "-"; "", "i")'],
    ['sub("A"; 1)'],
    ['sub("A"; null)'],
    ['sub("A"; empty)'],
    ['sub("z"; error)'],
    ['gsub("(?<x>[a-z])"; .x | ascii_upcase, "-")'],
    ['gsub(""; "-")', "é🙂"],
    ['gsub("^|$"; "-")', "é"],
    ['gsub("(?<x>[a-z])"; if .x == "a" then empty elif .x == "b" then "B", "BB" else "C" end)', "1a2b3c4"],
    ['gsub("a"; "$&$1")'],
    ['_match_impl("a", "(?<x>z)?(B)"; null, "gi"; true, false, null, 1)'],
    ['_match_impl("z"; null; true, false)'],
    ["_match_impl(1; 2; true)", 0],
    ["_match_impl(1; 2; true)"],
    ['_match_impl(["a"]; null; false)'],
    ['_match_impl("a"; 2; false)'],
    ['_match_impl("("; "q"; true)'],
    ['_match_impl("("; null; true)'],
    ['builtins | map(select(startswith("_match")))'],
    ['[range(600) as $n | test("a{\\($n)}")] | indices(true)'],
  ])("%s", (program, input = "aAbB") => expectAsJq(program, input));
});

test("offsets stay right over many matches after astral characters", () => {
  expect(run('"🙂a" * 50000 | [match("(a)"; "g")] | length, last.captures[0].offset')).toEqual(["50000", "99999"]);
});
