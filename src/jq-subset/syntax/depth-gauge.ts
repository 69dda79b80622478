import type { Lexer } from "./lexer.ts";

/** Brackets, interpolations, definitions, `if`, `reduce`, `foreach`, `try` and `-` inside one another. */
export const MAX_NESTING = 256;
/** Nodes from the root of the tree to a leaf. Each link of `a + b + …`, `.a.b…` or `… as $x | …` is one. */
export const MAX_TREE_DEPTH = 1024;

/**
 * Keeps a tree shallow enough for any recursive pass, the parser's own included.
 *
 * A chain such as `a + b + c` gets deeper with no recursion, by wrapping what has been read. So a tree's height is
 * counted from its leaves: `begin` a subtree, `grow` for each node put on top of all that was read since, and `finish`.
 */
export class DepthGauge {
  private readonly lexer: Lexer;
  private nesting = 0;
  private links = 0;
  private height = 0;

  constructor(lexer: Lexer) {
    this.lexer = lexer;
  }

  enter(): void {
    if (this.nesting++ > MAX_NESTING) this.lexer.fail(`the query nests deeper than the limit of ${MAX_NESTING} levels`);
    // Nesting and links use the same call stack, so they cannot both run to their limits.
    this.enterLink();
  }

  leave(): void {
    this.nesting--;
    this.leaveLink();
  }

  /** Before the rest of a chain that groups to the right, which is read before any of it can `grow`. */
  enterLink(): void {
    if (++this.links > MAX_TREE_DEPTH) this.refuse();
  }

  leaveLink(): void {
    this.links--;
  }

  /** Gives the height of the subtree's siblings, to be handed to `finish`. */
  begin(): number {
    const siblings = this.height;
    this.height = 0;
    return siblings;
  }

  grow(): void {
    if (++this.height > MAX_TREE_DEPTH) this.refuse();
  }

  finish(siblings: number): void {
    if (siblings > this.height) this.height = siblings;
  }

  private refuse(): never {
    const { lexer } = this;
    const reason = `the query chains more operations than the limit of ${MAX_TREE_DEPTH}`;
    return lexer.fail(reason, lexer.previousStart, lexer.previousEnd);
  }
}
