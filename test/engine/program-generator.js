// Random jq programs that always end, and inputs whose keys they are likely to hit.

export function seededRandom(seed) {
  let state = seed >>> 0;
  return () => {
    state = (state + 0x6d2b79f5) >>> 0;
    let bits = Math.imul(state ^ (state >>> 15), state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
}

const words = (text) => text.trim().split(/\s+/);
const SCALARS = words(
  `null true false 0 1 2 3 -1 1.5 2.50 1e2 100000000000000000001 "" "a" "b" "a,b" "1" "é🙂" "x\\ny"`,
);
const KEYS = words(`"a" "b" "c" "a" "b" "\\u0061" "0"`);
const STEPS = words(`.a .b .c .a .b .[0] .[1] .[-1] .[] .[] .a? .[0]? .[]? .[]? .[1:] .[:1] .[1:2]? .. first last`);
const OPERATORS = words(`+ + + - * / % == != < <= > >= and or // //`);
const ASSIGNMENTS = words(`= = |= |= |= += += -= *= //=`);
const NULLARY =
  words(`length keys keys_unsorted type not add sort reverse unique min max flatten to_entries from_entries
  tostring tojson fromjson tonumber toboolean floor abs sqrt explode implode ascii_downcase ascii_upcase trim values nulls
  scalars arrays objects numbers strings iterables any all paths tostream transpose utf8bytelength isnan empty error
  @text @json @csv @tsv @sh @html @uri @base64`);
const UNARY = words(`map map_values select sort_by group_by unique_by min_by max_by any all first last isempty has in
  contains inside index rindex indices join split ltrimstr rtrimstr startswith endswith getpath delpaths with_entries
  add flatten bsearch IN error paths nth`);

export function generator(random) {
  const below = (count) => Math.floor(random() * count);
  const pick = (items) => items[below(items.length)];
  const some = (most, make) => Array.from({ length: below(most + 1) }, make);
  let names = 0;

  function json(depth = 3) {
    const gap = pick(["", "", " "]);
    const kind = depth === 0 ? 0 : below(depth === 3 ? 8 : 3);
    if (kind === 0) return pick(SCALARS);
    if (kind % 2 === 1) return `[${some(3, () => json(depth - 1)).join(`,${gap}`)}]`;
    return `{${some(4, () => `${pick(KEYS)}:${gap}${json(depth - 1)}`).join(",")}}`;
  }

  const withName = (scope, kind, name) => ({ ...scope, [kind]: [...scope[kind], name] });
  const variable = (scope) => (scope.variables.length > 0 ? pick(scope.variables) : pick(SCALARS));

  function path(depth, scope) {
    if (depth <= 0)
      return pick([pick(STEPS), pick(STEPS), ".", `.[${variable(scope)}]?`, ...scope.functions.slice(-1)]);
    const p = () => path(depth - 1, scope);
    const e = () => expression(depth - 1, scope);
    return pick([
      () => path(0, scope),
      () => `(${p()} | ${p()})`,
      () => `(${p()} | ${p()})`,
      () => `(${p()}, ${p()})`,
      () => `(${p()} // ${p()})`,
      () => `(${p()})?`,
      () => `select(${e()})`,
      () => `if ${e()} then ${p()} else ${p()} end`,
      () => `first(${p()})`,
      () => `limit(${below(3)}; ${p()})`,
      () => `getpath([${some(2, () => pick(['"a"', '"b"', "0"]))}])`,
      () => `.[${variable(scope)} | tostring]`,
    ])();
  }

  /** Updates, and the ways that their state can be let out, since they may work in place. */
  function update(depth, scope) {
    const u = () => update(depth - 1, scope);
    const e = () => expression(Math.min(depth - 1, below(2)), scope);
    const place = () =>
      pick([".a", ".b", ".c", ".a[0]", ".b.a", ".c[1:]", ".[]", `.[${variable(scope)} | tostring]`, "(.a, .b)"]);
    const part = () =>
      pick([".", place(), `[${place()}]`, `{a: ${place()}}`, `[${variable(scope)}]`, variable(scope), e()]);
    const name = `$v${names++}`;
    const simple = [
      () => `(${place()} = ${part()})`,
      () => `(${place()} += ${part()})`,
      () => `(.a += [${part()}])`,
      () => `(.b.a += [${part()}])`,
      () => `(. + {${pick(["a", "b", "c"])}: ${part()}})`,
      () => `del(${place()})`,
      () => `setpath(["c"]; ${part()})`,
    ];
    if (depth <= 0) return pick(simple)();
    return pick([
      ...simple,
      () => `(${u()} | ${u()})`,
      () => `(${u()} | ${u()})`,
      () => `(${u()}, ${u()})`,
      () => `(${u()})?`,
      () => `((${u()})? // .)`,
      () => `(try ${u()} catch {})`,
      () => `(.b |= ${u()})`,
      () => `(${part()} as ${name} | ${update(depth - 1, withName(scope, "variables", name))})`,
      () => `if ${pick([e, part, u])()} then ${u()} else ${u()} end`,
      () => `reduce (1, 2) as ${name} (.; ${update(depth - 1, withName(scope, "variables", name))})`,
      () => `(.n = 0 | until(.n == 2; .n as $n | ${u()} | .n = $n + 1))`,
    ])();
  }

  function expression(depth, scope) {
    if (depth <= 0) {
      return pick([
        ".",
        pick(STEPS),
        pick(STEPS),
        pick(SCALARS),
        pick(NULLARY),
        variable(scope),
        json(1),
        ...scope.functions,
      ]);
    }
    const e = (inner = scope) => expression(depth - 1 - below(2), inner);
    const p = () => path(below(depth), scope);
    const name = `v${names++}`;
    const bound = withName(scope, "variables", `$${name}`);
    const state = () => pick(["{}", ".", "{a: [], b: {a: [0]}, c: [1, 2]}", "null"]);
    return pick([
      () => `(${e()} | ${e()})`,
      () => `(${e()} | ${e()})`,
      () => `(${pick(STEPS)} | ${e()})`,
      () => `(${e()}, ${e()})`,
      () => `(${e()} ${pick(OPERATORS)} ${e()})`,
      () => `(${e()} ${pick(OPERATORS)} ${e()})`,
      () => `[${e()}]`,
      () => `{a: ${e()}, ${pick(["b", `b: ${e()}`, `(${e()} | tostring): ${e()}`])}}`,
      () => `"<\\(${e()})\\(${e()})>"`,
      () => `(${e()})[${e()}]${pick(["", "?"])}`,
      () => `.[${e()}:${e()}]`,
      () => `(-(${e()}))`,
      () => `(${e()})?`,
      () => `(try ${e()} catch ${e()})`,
      () => `if ${e()} then ${e()} ${pick(["", `else ${e()}`])} end`,
      () => `(${e()} as $${name} | ${e(bound)})`,
      () => `(${e()} as ${pick([`[$${name}]`, `{a: $${name}}`, `{a: [$${name}]} ?// $${name}`])} | ${e(bound)})`,
      () => `reduce (${e()}) as $${name} (${e()}; ${e(bound)})`,
      () => `foreach (${e()}) as $${name} (${e()}; ${e(bound)}; ${e(bound)})`,
      () => `reduce (1, "a", [2]) as $${name} (${state()}; ${update(depth - 1, bound)})`,
      () =>
        `[foreach (1, "a", [2]) as $${name} (${state()}; ${update(depth - 1, bound)}; ${pick([".", ".a", ".b", e(bound)])})]`,
      () => `(label $${name} | ${e()} | if ${e()} then ., break $${name} else . end)`,
      () => `(def ${name}: ${e()}; ${e(withName(scope, "functions", name))})`,
      () => `(def ${name}(f): ${e(withName(scope, "functions", "f"))}; ${name}(${e()}))`,
      () =>
        `(def ${name}(f; $n): if $n > 0 then ${pick(["f | ", "., ", ""])}${name}(${pick(["f", "f | f", e()])}; $n - 1) else f end; ${pick([`${name}(${e()}; 2)`, `path(${name}(${p()}; 1))`])})`,
      () => `${pick(UNARY)}(${e()})`,
      () => `${pick(UNARY)}(${e()})`,
      () => `${pick(["limit", "skip", "nth"])}(${below(3)}; ${e()})`,
      () => `${pick(["any", "all", "setpath"])}(${e()}; ${e()})`,
      () => `range(${below(3)})`,
      () => `walk(${expression(0, scope)})`,
      () => `fromstream(tostream)`,
      () => `${pick(["path", "del", "del", "pick"])}(${p()})`,
      () => `(${p()} ${pick(ASSIGNMENTS)} ${e()})`,
      () => `(${p()} ${pick(ASSIGNMENTS)} ${e()})`,
    ])();
  }

  return { json, program: () => expression(1 + below(3), { variables: [], functions: [] }) };
}
