import { FILE_START } from "../../formats/reader.ts";
import type { OnInvalidUtf8 } from "../../jq-subset/value/bytes/source.ts";
import type { Feed, Keeper } from "../../jq-subset/value/huge/container.ts";
import { HugeContainer } from "../../jq-subset/value/huge/container.ts";
import type { Spooling } from "../../jq-subset/value/huge/kept-children.ts";
import type { SpoolOptions } from "../../jq-subset/value/huge/spool.ts";
import { Spool } from "../../jq-subset/value/huge/spool.ts";
import { StoredBytes } from "../../jq-subset/value/huge/stored-bytes.ts";
import type { Use } from "../../jq-subset/value/huge/uses.ts";
import { JsonError } from "../../tokenizer/json-error.ts";

/** Unwinds a run whose answer so far rests on a member that a later one has replaced. */
export const RESTART = Symbol("restart");

export interface DocumentOptions extends SpoolOptions, Pick<Keeper, "startColumn" | "mayCopy"> {
  /** Objects this deep and deeper are read to their end before they are used. */
  readonly settleDepth: number;
  /** Whether what is kept of it stays in its file. */
  readonly isInFile: boolean;
  readonly onInvalidUtf8: OnInvalidUtf8;
}

/** One huge record, or a slurp: what its containers share. */
export class HugeDocument implements Keeper {
  readonly root: HugeContainer;
  /** Set while nothing that the query has done can be seen. */
  mayRestart = false;
  private readonly options: DocumentOptions;
  private readonly tapped: HugeContainer[] = [];
  private store: Spooling | undefined;

  constructor(isObject: boolean, uses: readonly Use[], feed: Feed, options: DocumentOptions) {
    this.options = options;
    this.root = new HugeContainer(isObject, uses, feed, this);
  }

  get startColumn(): Keeper["startColumn"] {
    return this.options.startColumn;
  }

  get mayCopy(): boolean {
    return this.options.mayCopy;
  }

  /** How much of it is kept in memory, as bytes. */
  get heldBytes(): number {
    return this.store?.spool.memoryBytes ?? 0;
  }

  spooling(): Spooling {
    if (this.store === undefined) {
      const spool = new Spool(this.options);
      this.store = { spool, bytes: new StoredBytes(spool, this.options.onInvalidUtf8) };
    }
    return this.store;
  }

  /** Whether it may be read twice. Where storage has been asked for and is not to be had, one pass must do. */
  get mayWait(): boolean {
    const { settleDepth, isInFile, storage } = this.options;
    return (
      settleDepth < Number.POSITIVE_INFINITY && (isInFile || storage === undefined || this.spooling().spool.hasStorage)
    );
  }

  settles(depth: number): boolean {
    return depth >= this.options.settleDepth && this.mayWait;
  }

  onTap(container: HugeContainer): void {
    if (this.mayRestart) this.tapped.push(container);
  }

  onDuplicate(container: HugeContainer, key: string): void {
    const isReplaced = (inner: HugeContainer | undefined): boolean =>
      inner !== undefined && (inner.parent === container ? inner.keyInParent === key : isReplaced(inner.parent));
    if (this.mayRestart && this.tapped.every(isReplaced)) {
      this.tapped.length = 0;
      this.root.forgetUse();
      throw RESTART;
    }
    const reason = `the key ${JSON.stringify(key)} comes again in a huge object, after its first value has been used`;
    throw new JsonError("duplicate-key", reason, container.feed.childPosition?.() ?? FILE_START);
  }

  close(): void {
    this.store?.bytes.close();
    this.store?.spool.close();
  }
}
