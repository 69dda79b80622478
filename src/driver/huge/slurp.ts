import type { OnInvalidUtf8 } from "../../jq-subset/value/bytes/source.ts";
import type { Feed } from "../../jq-subset/value/huge/container.ts";
import { HugeContainer } from "../../jq-subset/value/huge/container.ts";
import { checkArrayLength } from "../../jq-subset/value/limits.ts";
import type { Holder, Value } from "../../jq-subset/value/value.ts";
import type { Intake } from "../input/intake.ts";

/** All records as one array: an ordinary one while they are few, and a huge container from then on. */
export class Slurp implements Feed, Holder {
  /** Whether every record stays in memory as it was read, with nothing to count its bytes. */
  keepsAll = true;
  private readonly intake: Intake;
  private readonly isHuge: () => boolean;
  private readonly open: (feed: Feed) => HugeContainer;
  private few: Value[] = [];
  private array: HugeContainer | undefined;
  private isGiven = false;
  /** That of the last record's file. */
  private warn: OnInvalidUtf8 | undefined = undefined;

  constructor(intake: Intake, isHuge: () => boolean, open: (feed: Feed) => HugeContainer) {
    this.intake = intake;
    this.isHuge = isHuge;
    this.open = open;
  }

  holds(): readonly unknown[] {
    return [this.few];
  }

  /** The array, once; it may still be open. Undefined if that takes more input. */
  next(): Value | undefined {
    const { intake } = this;
    if (this.isGiven) return undefined;
    while (this.array === undefined && (intake.hasEnded || !this.isHuge())) {
      const record = intake.next();
      if (record === undefined) break;
      if (this.array === undefined) checkArrayLength(this.few.push(record));
      else this.add(this.array, record);
    }
    if (!intake.hasEnded && this.isHuge()) this.container();
    this.isGiven = this.array !== undefined || intake.hasEnded;
    return this.isGiven ? (this.array ?? this.few) : undefined;
  }

  /** From now on the array is huge. */
  container(): HugeContainer {
    if (this.array === undefined) {
      this.array = this.open(this);
      for (const record of this.few) this.array.add(record, undefined, undefined);
      this.few = [];
    }
    return this.array;
  }

  pump(): boolean {
    const { intake } = this;
    const array = this.container();
    if (array.openChild !== undefined) return array.openChild.feed.pump();
    const record = intake.next();
    if (record !== undefined) this.add(array, record);
    else if (intake.hasEnded) array.close();
    else return false;
    return true;
  }

  onInvalidUtf8(isEscape?: boolean): void {
    this.warn?.(isEscape);
  }

  private add(array: HugeContainer, record: Value): void {
    const isHuge = record instanceof HugeContainer;
    const place = isHuge ? undefined : this.intake.place?.();
    if (place !== undefined) this.warn = place.source.onInvalidUtf8;
    this.keepsAll = place === undefined && !isHuge && array.hasOtherUses;
    array.add(record, undefined, place);
  }
}
