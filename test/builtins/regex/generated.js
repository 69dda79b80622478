// Generates patterns and texts, and compares each engine with jq on them.
import { Pattern } from "../../../src/jq-subset/builtins/regex/pattern.ts";
import { matchObjects } from "../../../src/jq-subset/builtins/regex/results.ts";
import { jqOutcomes, lazy, outcome } from "../natives.js";

const raw = String.raw;
const ATOMS = [..."aaaabbbc..A ", "ab", "[ab]", "[^a]", raw`\w`, raw`\W`, raw`\d`, raw`\s`, raw`\n`, raw`[\Wb]`];
const WIDE_ATOMS = ["é", "É", "🙂", "[é-🙂]", raw`\p{Lu}`, raw`\R`];
const ANCHORS = ["^", "$", raw`\b`, raw`\B`, raw`\z`, "(?m:^)", "(?m:$)"];
const QUANTIFIERS = ["*", "*", "+", "+", "?", "?", "{2}", "{0,2}", "{1,3}", "{2,}", "{2,5}"];
const FLAGS = ["", "g", "g", "g", "gi", "gn", "gl", "l", "gnl", "p"];

/** Each level has all that those before it have. */
export const LEVELS = ["regular", "atomic", "lookaround", "references"];

export function* generate(seed, level, isWide) {
  let state = seed;
  const below = (count) => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    return (state >>> 8) % count;
  };
  const pick = (choices) => choices[below(choices.length)];
  const some = (least, most, make) => Array.from({ length: least + below(most - least + 1) }, make);
  const has = (feature) => LEVELS.indexOf(level) >= LEVELS.indexOf(feature);
  const atom = () => pick(isWide && below(4) === 0 ? WIDE_ATOMS : ATOMS);
  let captures = 0;
  /** A backreference inside its own group is a listed difference. */
  let closed = [];

  /** jq wants one width for all branches, and no capture in a negative lookbehind. */
  function behind(sign) {
    const width = 1 + below(2);
    const one = () => pick(["a", "b", ".", "[^a]", raw`\w`, raw`\b.`, "(?:a|b)"]);
    const body = some(1, 2, () => some(width, width, one).join("")).join("|");
    if (sign === "!" || below(3)) return `(?<${sign}${body})`;
    closed.push(++captures);
    return `(?<=(${body})${pick(["", "{2}"])})`;
  }

  function piece(depth) {
    const roll = below(20);
    if (roll < 2) return pick(ANCHORS);
    if (roll === 2 && has("atomic") && below(2)) return pick([raw`\K`, raw`\G`]);
    if (roll === 3 && has("lookaround") && depth > 0) return `(?${pick("=!")}${alternatives(depth - 1)})`;
    if (roll === 4 && has("lookaround")) return behind(pick("=!"));
    let body = atom();
    if (roll >= 5 && roll < 8 && has("references") && closed.length > 0) {
      const [number, called] = [pick(closed), 1 + below(captures)];
      body = pick([`\\${number}`, `\\${number}`, `(?:${atom()}\\g<${called}>|)`, `(?(${number})${atom()}|${atom()})`]);
    } else if (roll >= 12 && depth > 0) {
      const opening = pick(["(", "(", "(?:", has("atomic") ? "(?>" : "(?:"]);
      const number = opening === "(" && ++captures;
      body = `${opening}${alternatives(depth - 1)})`;
      if (number) closed.push(number);
    }
    return below(2)
      ? body
      : body +
          pick(has("references") ? QUANTIFIERS : [...QUANTIFIERS, "{0}"]) +
          pick(["", "", "?", has("atomic") ? "+" : ""]);
  }

  function alternatives(depth) {
    return some(1, pick([1, 2, 3]), () => some(below(6) ? 1 : 0, 3, () => piece(depth)).join("")).join("|");
  }

  const letters = [..."aaaabbbcA1 \n", ...(isWide ? "éÉ🙂" : "")];
  for (;;) {
    [captures, closed] = [0, []];
    const source = alternatives(pick([1, 2, 2, 3]));
    const texts = some(4, 4, () => some(0, 9, () => pick(letters)).join(""));
    // With `l`, jq keeps the `\K` of a match that lost.
    yield { source, flags: pick(FLAGS.filter((flags) => !(flags.includes("l") && source.includes(raw`\K`)))), texts };
  }
}

export const ENGINES = ["compact", "memoized", "native"];

/** After an empty match jq goes on in the middle of the next character, which is a listed difference. */
function stopsInsideCharacter(result, text) {
  const [matches] = JSON.parse(result)[0];
  return Array.isArray(matches) && matches.some(({ offset, length }) => length === 0 && [...text][offset] > "\x7f");
}

/** The engines and texts on which `match` or `test` differs from jq's, or the bytes are rejected wrongly. */
export function differences(cases) {
  const expected = jqOutcomes(
    ". as [$text, $re, $flags] | $text | [[match($re; $flags)], test($re; $flags)]",
    cases.flatMap(({ source, flags, texts }) => texts.map((text) => JSON.stringify([text, source, flags]))),
  ).values();
  return cases.flatMap(({ source, flags, texts }) => {
    const patterns = {};
    return texts.flatMap((text) => {
      const { value } = expected.next();
      if (flags.includes("g") && stopsInsideCharacter(value, text)) return [];
      return ENGINES.flatMap((engine) => {
        const actual = outcome(() => {
          patterns[engine] ??= new Pattern(source, flags, engine);
          const pattern = patterns[engine];
          return pattern.rejects(lazy(JSON.stringify(text)))
            ? [[], false]
            : [matchObjects(text, pattern), pattern.test(text)];
        });
        return actual === value ? [] : [{ source, flags, text, engine, actual, expected: value }];
      });
    });
  });
}
