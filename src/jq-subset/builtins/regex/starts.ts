// Where a match may start, so that the matcher is not tried at every offset.
import { ASCII_END, type Characters, charactersOf, unitsAt } from "./characters.ts";
import { type MatcherProgram, Op } from "./instructions.ts";
import { isAnchored, leadingRunOf } from "./traits.ts";
import type { Tree } from "./tree.ts";

/** 1 for each ASCII character that a match may start with. Undefined if it may be empty, or that is hard to tell. */
function firstCharacters({ code }: MatcherProgram): Uint8Array | undefined {
  const table = new Uint8Array(ASCII_END);
  const reached = new Set([0]);
  for (const pc of reached) {
    const { op, text, characters, least, target } = code[pc];
    if (op === Op.Match || op === Op.Backreference || op === Op.Call) return undefined;
    if (op === Op.Literal) table.fill(1, text.charCodeAt(0), text.charCodeAt(0) + 1);
    else if (characters) for (let unit = 0; unit < ASCII_END; unit++) table[unit] |= characters.ascii[unit];
    if (target >= 0) reached.add(target);
    const consumes = op === Op.Literal || op === Op.One || (op === Op.Run && least > 0);
    if (!consumes && op !== Op.Jump && op !== Op.Fail && !(op === Op.Enter && target >= 0)) reached.add(pc + 1);
  }
  return table;
}

export class Starts {
  private readonly isAnchored: boolean;
  private readonly prefix: string;
  private readonly first: Uint8Array | undefined;
  private readonly leadingRun: Characters | undefined;

  constructor(tree: Tree, program: MatcherProgram, prefix: string) {
    const run = leadingRunOf(tree);
    this.isAnchored = isAnchored(tree.root);
    this.prefix = prefix;
    this.first = prefix === "" && !this.isAnchored ? firstCharacters(program) : undefined;
    this.leadingRun = run && charactersOf(run);
  }

  /** The first at `offset` or later, or -1. */
  from(text: string, offset: number): number {
    if (offset > text.length) return -1;
    if (this.isAnchored) return offset === 0 ? 0 : -1;
    const { first } = this;
    if (first === undefined) return this.prefix === "" ? offset : text.indexOf(this.prefix, offset);
    for (let at = offset; at < text.length; at++) {
      const unit = text.charCodeAt(at);
      if (unit >= ASCII_END || first[unit] === 1) return at;
    }
    return -1;
  }

  /** If `\w+@` fails at the start of a word, it has tried all that it could from inside that word. */
  afterFailure(text: string, start: number): number {
    const end = this.leadingRun?.afterRun(text, start, text.length) ?? start;
    return this.from(text, end > start ? end : start + unitsAt(text, start));
  }
}
