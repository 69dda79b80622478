// Takes outputs, whole or in pieces, and keeps what is known of their paths within a budget.

import { Survey } from "../../jq-subset/value/bytes/survey.ts";
import { Piece } from "../../jq-subset/value/print/piece.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import type { PieceWriter } from "../writer.ts";
import { BUDGET_BYTES, type PathBudget, PathProfile } from "./path-profile.ts";

/** With more keys than this, an object may be a lookup table. */
const MANY_KEYS = 100;
const SHRUNK_BYTES = 0.875 * BUDGET_BYTES;

/** A container that has come in pieces, and has not ended. */
interface Level {
  /** Undefined if its children are not described. */
  path: PathProfile | undefined;
  /** The key of its present member; undefined in an array. */
  key: string | undefined;
}

/** Whether its keys are data: there are many, they differ between objects, and their values are of one type. */
function isLookupTable({ byKey, types }: PathProfile): boolean {
  if (byKey.size <= MANY_KEYS) return false;
  const children = [...byKey.values()];
  const kinds = children.flatMap((child) =>
    Object.entries(child.types).filter(([kind, n]) => n > 0 && kind !== "null"),
  );
  const members = children.reduce((sum, child) => sum + child.count, 0);
  return new Set(kinds.map(([kind]) => kind)).size === 1 && 2 * members <= byKey.size * Math.max(types.object, 2);
}

function childOf({ path, key }: Level): PathProfile | undefined {
  return key === undefined ? path?.elements() : path?.member(key);
}

export class Profile implements PieceWriter {
  private readonly budget: PathBudget = { bytes: 0, isTight: false, learners: [] };
  private readonly root = new PathProfile(this.budget);
  private readonly survey = new Survey();
  private readonly levels: Level[] = [];

  get isMidValue(): boolean {
    return this.levels.length > 0;
  }

  /** What has been counted cannot be taken back. */
  abandon(): boolean {
    return this.levels.splice(0).length > 0;
  }

  add(value: Value): void {
    const { levels } = this;
    const level = levels.length === 0 ? undefined : levels[levels.length - 1];
    if (!(value instanceof Piece)) {
      const path = level === undefined ? this.root : childOf(level);
      if (path !== undefined) this.survey.visit(value, path);
    } else if (value.mark === "end") levels.pop();
    else if (value.mark !== "key") {
      const path = level === undefined ? this.root : childOf(level);
      levels.push({ path: path?.container(value.mark === "object") ? path : undefined, key: undefined });
    } else if (level !== undefined) level.key = value.key;
    if (this.budget.bytes > BUDGET_BYTES) this.shrink();
  }

  /** No more is added. */
  finish(): PathProfile {
    // A path is given before those below it are listed, so they are the ones that it has after collapsing.
    for (const path of this.root.descend()) if (isLookupTable(path)) path.collapse();
    return this.root;
  }

  /** Drops spare values, and then collapses the widest objects, until there is room to go on for a while. */
  private shrink(): void {
    const { budget, levels } = this;
    if (!budget.isTight) for (const path of this.root.descend()) path.values.tighten();
    budget.isTight = true;
    while (budget.bytes > SHRUNK_BYTES) {
      const paths = [...this.root.descend()];
      const widest = paths.reduce((most, { byKey }) => Math.max(most, byKey.size), 0);
      if (widest === 0) break;
      // From the last, so that none has been merged away by the time that it is reached.
      for (const path of paths.reverse()) {
        if (2 * path.byKey.size > widest && budget.bytes > SHRUNK_BYTES) path.collapse();
      }
    }
    for (let depth = 1; depth < levels.length; depth++) levels[depth].path &&= childOf(levels[depth - 1]);
  }
}
