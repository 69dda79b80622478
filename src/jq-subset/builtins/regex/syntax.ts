// Parses Oniguruma's Perl syntax, which jq reads, and refuses a bad pattern in Oniguruma's words.
import { complement, hasCase, literal, posixSet, propertySet, WORD } from "./sets.ts";
import {
  type Capture,
  type CharacterSet,
  type Group,
  isLookaround,
  type Node,
  type Reference,
  raiseFailure,
  type Tree,
} from "./tree.ts";

/** The options in force, as Perl's letters: `i`, `m` (anchors at lines), `s` (the dot takes a newline) and `x`. */
type Options = string;

const MAX_REPEAT = 100_000;
const MAX_NESTING = 200;
/** Quantifiers on quantifiers, which deepen the tree as groups do. */
const MAX_STACKED = 200;
const MAX_CODE_POINT = 0x10ffff;
const CONTROLS = "\x07\b\t\n-\f\r\x1b";
const CONTROL_LETTERS = "abtn-fre";
const SHORTHANDS: Record<string, string> = { d: "digit", s: "space", w: "word" };

const LINE_BREAK = "(?>\\r\\n|[\\n-\\r\\x{85}\\x{2028}\\x{2029}])";
const EXTENDER = "[\\p{Gr_Ext}\\p{Mc}\\p{EMod}\\x{200d}]";
const HANGUL = "[\\x{1100}-\\x{115f}]*[\\x{1100}-\\x{11ff}\\x{ac00}-\\x{d7a3}][\\x{1160}-\\x{11ff}]*";
const GRAPHEME = `(?>\\r\\n|\\p{Cc}|(?:\\p{RI}{2}|\\p{ExtPict}(?:${EXTENDER}*\\x{200d}\\p{ExtPict})*|${HANGUL}|\\O)${EXTENDER}*)`;

function anyBut(members: string): CharacterSet {
  return { kind: "set", members, negated: true };
}

function repeat(body: Node, [, sign, low = sign === "+" ? "1" : "0", high = low, mode]: RegExpExecArray): Node {
  if (Math.max(Number(low), Number(high)) > MAX_REPEAT) raiseFailure("too big number for repeat range");
  const least = Number(low);
  const most = sign === "?" ? 1 : sign || high === "" ? Infinity : Number(high);
  if (most < least) raiseFailure("upper is smaller than lower in repeat range");
  const node: Node = { kind: "repeat", body, least, most, isLazy: mode === "?" };
  return mode === "+" ? { kind: "group", type: ">", branches: [[node]] } : node;
}

function isAssertion(node: Node): boolean {
  if (node.kind !== "group" || !node.isBare) return node.kind === "anchor" || isLookaround(node);
  return node.branches.some((branch) => branch.length === 1 && isAssertion(branch[0]));
}

function single(code: number, ignoresCase: boolean): CharacterSet {
  if (code > MAX_CODE_POINT || (code >= 0xd800 && code < 0xe000)) return { kind: "set", members: "" };
  const text = String.fromCodePoint(code);
  const folds = ignoresCase && hasCase(text);
  return { kind: "set", members: literal(code), folds, only: folds ? undefined : text };
}

export function parse(pattern: string, initial: Options): Tree {
  const captures: Capture[] = [];
  const references: Reference[] = [];
  const resolvers: (() => void)[] = [];
  /** The types of the groups that are open. */
  const open: string[] = [];
  let stacked = 0;
  let at = 0;

  /** Consumes what a sticky expression matches. */
  function take(expected: RegExp): RegExpExecArray | null {
    expected.lastIndex = at;
    const found = expected.exec(pattern);
    if (found) at = expected.lastIndex;
    return found;
  }

  function character(endedEarly: string): number {
    return take(/./suy)?.[0].codePointAt(0) ?? raiseFailure(endedEarly);
  }

  /** What follows a backslash, inside a class or out: a code point, or a set as sets.ts writes it. */
  function escaped(isInClass: boolean): number | string {
    let found = take(/([dsw])|p\{(\^?)([^}]*)\}/iy);
    if (found) {
      const name = found[3] ?? SHORTHANDS[found[1].toLowerCase()];
      const set = !isInClass && /^word$/i.test(name) ? WORD : propertySet(name);
      return /^[A-Z]/.test(found[0]) === !found[2] ? complement(set) : set;
    }
    found = take(/x\{([\da-fA-F]{1,8})\}|o\{([0-7]{1,11})\}/y);
    if (found) return Number.parseInt(found[1] ?? found[2], found[1] ? 16 : 8);
    // Above 7F these are the bytes of one character's UTF-8.
    found = take(/x[c-fC-F][\da-fA-F](\\x[89abAB][\da-fA-F])*|3[0-7]{2}(\\2[0-7]{2})*/y);
    if (found) {
      const bytes = found[0]
        .split("\\")
        .map((byte) => (byte[0] === "x" ? byte.slice(1) : Number(`0o${byte}`).toString(16)));
      try {
        return decodeURIComponent(`%${bytes.join("%")}`).codePointAt(0) ?? 0;
      } catch {
        raiseFailure("too short multibyte code string");
      }
    }
    found = take(/x(?!$|\{)([\da-fA-F]{0,2})|([0-7]{1,3})/y);
    if (found) {
      const byte = Number(found[2] ? `0o${found[2]}` : `0x0${found[1]}`);
      return byte < 0x80 ? byte : raiseFailure("invalid code point value");
    }
    if (take(/c/y)) return take(/\?/y) ? 0x7f : character("end pattern at control") & 0x9f;
    found = take(/[abtnfre]/y);
    return found ? CONTROLS.charCodeAt(CONTROL_LETTERS.indexOf(found[0])) : character("end pattern at escape");
  }

  function classMember(): number | string {
    const posix = take(/\[:(\^?)(\w+):\]/y);
    if (!posix) return take(/\\/y) ? escaped(true) : character("premature end of char-class");
    const set = posixSet(posix[2]) ?? raiseFailure("invalid POSIX bracket type");
    return posix[1] ? complement(set) : set;
  }

  function characterClass(folds: boolean): CharacterSet {
    const negated = take(/\^/y) !== null;
    const complements: string[] = [];
    let members = "";
    if (take(/\][^\]]*$/y)) raiseFailure("empty char-class");
    do {
      const first = classMember();
      if (typeof first === "number") {
        members += literal(first);
        if (!take(/-(?!\])/y)) continue;
        const last = classMember();
        if (typeof last === "string") raiseFailure("char-class value at end of range");
        if (last < first) raiseFailure("empty range in char class");
        members += `-${literal(last)}`;
      } else if (first[0] === "^") complements.push(first.slice(1));
      else members += first;
    } while (!take(/\]/y));
    return { kind: "set", members, complements, negated, folds };
  }

  /** By name, number or relative number. */
  function reference(kind: Reference["kind"], target: string, folds = false): Reference {
    const number = Number(target) + (target[0] === "-" ? captures.length + 1 : target[0] === "+" ? captures.length : 0);
    const isCall = kind === "call";
    const targets: Reference["targets"] = [];
    // A name must come before a backreference to it.
    const isVisible = isCall || captures.some(({ name }) => name === target);
    resolvers.push(() => {
      if (isCall && target === "0") targets.push(root);
      targets.push(...captures.filter(({ name }, place) => (isVisible && name === target) || place + 1 === number));
      if (isCall && targets.length > 1) raiseFailure(`multiplex definition name <${target}> call`);
      if (targets.length > 0) return;
      if (Number.isNaN(number)) raiseFailure(`undefined name <${target}> reference`);
      raiseFailure(isCall ? `undefined group <${target}> reference` : "invalid backref number/name");
    });
    const node = { kind, targets, folds };
    references.push(node);
    return node;
  }

  /** What follows a backslash outside a class. */
  function escapedAtom(folds: boolean): Node {
    const named = take(/([kg])(?:<([^>]+)>|'([^']+)')/y);
    if (named?.[1] === "g") return reference("call", named[2] ?? named[3]);
    const found = named ?? take(/[1-9]\d*/y);
    if (found) {
      if (named || Number(found[0]) <= Math.max(9, captures.length)) {
        return reference("backreference", found[2] ?? found[3] ?? found[0], folds);
      }
      at = found.index;
    }
    if (take(/R/y)) return parse(LINE_BREAK, "").root;
    if (take(/X/y)) return parse(GRAPHEME, "").root;
    if (take(/N/y)) return anyBut("\\n");
    if (take(/O/y)) return anyBut("");
    if (take(/[yY]/y)) raiseFailure("text segment boundaries are not supported");
    const member = escaped(false);
    if (typeof member === "number") return single(member, folds);
    return member[0] === "^" ? anyBut(member.slice(1)) : { kind: "set", members: member };
  }

  /** The alternatives of a group, and its `)`. */
  function inside(type: string, options: Options): Node[][] {
    if (open.push(type) > MAX_NESTING) raiseFailure("parse depth limit over", `the limit is ${MAX_NESTING} levels`);
    const branches = alternatives(options);
    if (!take(/\)/y)) raiseFailure("end pattern with unmatched parenthesis");
    open.pop();
    return branches;
  }

  function group(type: string, options: Options): Group {
    const isBehind = open.includes("<=");
    if (type === "<!" ? isBehind : "=!".includes(type) && (isBehind || open.includes("<!"))) {
      raiseFailure("invalid pattern in look-behind");
    }
    return { kind: "group", type, branches: inside(type, options) };
  }

  /** What follows a `(` that changes no options. */
  function parenthesized(options: Options): Node {
    const plain = take(/\?([=!>~]|<[=!])/y);
    if (plain) return group(plain[1], options);
    const call = take(/\?(?:&([^)]+)|([-+]?\d+))\)/y);
    if (call) return reference("call", call[1] ?? call[2]);
    if (take(/\?\(/y)) {
      const found = take(/(?:([-+]?\d+)|<([^>]+)>|'([^']+)')\)/y);
      const condition = found ? reference("backreference", found[1] ?? found[2] ?? found[3]) : group(">", options);
      return { kind: "conditional", condition, branches: inside(":", options) };
    }
    const named = take(/\?(?:<([^>]*)>|'([^']*)')/y);
    const name = named && (named[1] ?? named[2]);
    if (name === "") raiseFailure("group name is empty");
    if (name && /^[-\d]/.test(name)) raiseFailure(`invalid group name <${name}>`);
    if (name && !/^[\p{L}\p{M}\p{N}\p{Pc}]/u.test(name)) raiseFailure(`invalid char in group name <${name}>`);
    if (!named && take(/\?/y)) raiseFailure(take(/[-imsx]*$|#/y) ? "end pattern in group" : "undefined group option");
    if (open.includes("<!")) raiseFailure("invalid pattern in look-behind");
    // Numbered before the groups inside it.
    const capture: Capture = { kind: "capture", number: captures.length + 1, name, branches: [] };
    captures.push(capture);
    return Object.assign(capture, { branches: inside(":", options) });
  }

  function atom(options: Options): Node {
    const folds = options.includes("i");
    const isMultiline = options.includes("m");
    const anchor = take(/\\([AzZbBGK])/y);
    if (anchor) return { kind: "anchor", letter: anchor[1] };
    if (take(/\^/y)) return { kind: "anchor", letter: isMultiline ? "^" : "A" };
    if (take(/\$/y)) return { kind: "anchor", letter: isMultiline ? "$" : "Z" };
    if (take(/\(\*FAIL\)/y)) return { kind: "group", type: "!", branches: [[]] };
    if (take(/\(/y)) return parenthesized(options);
    if (take(/\\/y)) return escapedAtom(folds);
    if (take(/\[/y)) return characterClass(folds);
    if (take(/\./y)) return anyBut(options.includes("s") ? "" : "\\n");
    return single(character(""), folds);
  }

  /** Up to the `)` that ends them. */
  function alternatives(outer: Options): Node[][] {
    let options = outer;
    let nodes: Node[] = [];
    const branches = [nodes];
    /** How many nodes came before the last change of options, which no quantifier reaches across. */
    let sealed = 0;
    let quantifiedAt = -1;
    const addText = (text: string): void => {
      for (const part of text) nodes.push(single(part.codePointAt(0) ?? 0, options.includes("i")));
    };
    while (at < pattern.length && pattern[at] !== ")") {
      // Most of a pattern is plain text, which skips the many questions below.
      const plain = take(/[^\s#$()*+.?[\\^{|]+/uy);
      if (plain) {
        addText(plain[0]);
        continue;
      }
      if (take(/\(\?#(\\.|[^\\)])*\)/sy) || (options.includes("x") && take(/[ \t\n\r\f]|#[^\n]*/y))) continue;
      const quantifier = take(/(?:([*+?])|\{(\d+)(?:,(\d*))?\})([?+]?)/y);
      if (quantifier) {
        const body =
          (nodes.length > sealed && nodes.pop()) || raiseFailure("target of repeat operator is not specified");
        if (isAssertion(body)) raiseFailure("target of repeat operator is invalid");
        if (quantifiedAt === nodes.length + 1 && ++stacked > MAX_STACKED) raiseFailure("parse depth limit over");
        quantifiedAt = nodes.push(repeat(body, quantifier));
        continue;
      }
      const quoted = take(/\\Q(.*?)(?:\\E|$)/sy);
      const change = !quoted && take(/\(\?(?!\))([imsx]*)(?:-([-imsx]*))?([:)])/y);
      if (quoted) addText(quoted[1]);
      else if (change) {
        const [, on, off = "", end] = change;
        const changed = [..."imsx"]
          .filter((letter) => (options + on).includes(letter) && !off.includes(letter))
          .join("");
        if (end === ":") nodes.push({ ...group(":", changed), isBare: change[0] === "(?:" });
        else [options, sealed] = [changed, nodes.length];
      } else if (take(/\|/y)) {
        [nodes, sealed, quantifiedAt] = [[], 0, -1];
        branches.push(nodes);
      } else nodes.push(atom(options));
    }
    return branches;
  }

  const root: Group = { kind: "group", type: ":", branches: alternatives(initial) };
  if (at < pattern.length) raiseFailure("unmatched close parenthesis");
  for (const resolve of resolvers) resolve();
  return { root, captures, references };
}
