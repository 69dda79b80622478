// Opens a HugeDocument for each record that turns out to be huge, and for a slurp that does.

import type { HugeRecords } from "../../formats/reader.ts";
import type { HugeProgram } from "../../jq-subset/compile/huge/programs.ts";
import type { OutputsOf } from "../../jq-subset/run/host.ts";
import type { Feed, Keeper } from "../../jq-subset/value/huge/container.ts";
import { HugeContainer } from "../../jq-subset/value/huge/container.ts";
import type { SpoolOptions } from "../../jq-subset/value/huge/spool.ts";
import { WHOLE } from "../../jq-subset/value/huge/uses.ts";
import type { Holder } from "../../jq-subset/value/value.ts";
import type { Intake } from "../input/intake.ts";
import type { Plan } from "../plan.ts";
import { hugeProgramOf } from "../plan.ts";
import { HugeDocument } from "./huge-document.ts";
import { Slurp } from "./slurp.ts";

export class Documents implements Holder {
  /** Of all inputs, unpacked. */
  bytesRead = 0;
  /** The last one opened. */
  current: HugeDocument | undefined;
  /** Whether the query must wait for the end of the present one. */
  waitsForWhole: boolean;
  private readonly plan: Plan;
  private readonly takesPieces: boolean;
  private readonly storage: SpoolOptions["storage"];
  private readonly outputsOf: OutputsOf;
  private readonly earlier: HugeDocument[] = [];
  private slurp: Slurp | undefined;
  /** A huge record of a slurp. A reader that skips damage gives it only once it is whole. */
  private arriving: HugeContainer | undefined;
  private compiled: HugeProgram | undefined;
  private isInFile = false;
  private bytesExpected = 0;

  constructor(plan: Plan, takesPieces: boolean, storage: SpoolOptions["storage"], outputsOf: OutputsOf) {
    this.plan = plan;
    this.outputsOf = outputsOf;
    this.takesPieces = takesPieces;
    this.storage = storage;
    this.waitsForWhole = !plan.streams;
  }

  /** Undefined for a query that reads with `input` or `inputs`. */
  get program(): HugeProgram | undefined {
    this.compiled ??= hugeProgramOf(this.plan, this.takesPieces);
    return this.compiled;
  }

  get hasOpened(): boolean {
    return this.current !== undefined;
  }

  /** The container that takes whatever is read next, if one is open. */
  get innermost(): HugeContainer | undefined {
    let open = this.current?.root;
    while (open?.openChild !== undefined) open = open.openChild;
    return open?.isComplete ? undefined : open;
  }

  /** It changes whenever a huge container has been given a child. */
  get childrenRead(): number {
    return this.innermost?.length ?? 0;
  }

  get heldBytes(): number {
    return this.current?.heldBytes ?? 0;
  }

  /** Whether every record stays in memory as it was read. */
  get keepsAll(): boolean {
    return this.slurp?.keepsAll === true;
  }

  holds(): readonly unknown[] {
    return [this.innermost, this.slurp, this.arriving];
  }

  /** `size` is the least that the file is expected to hold. */
  beginFile(isInFile: boolean, isAtHand: boolean, size: number): void {
    this.bytesExpected = this.bytesRead + size;
    this.isInFile = isInFile && !this.plan.settings.stripPrefix;
    this.waitsForWhole = !this.plan.streams || isAtHand;
  }

  /** The one array of all of an intake's records. */
  slurped(intake: Intake): Slurp {
    this.slurp = new Slurp(
      intake,
      () => Math.max(this.bytesRead, this.bytesExpected) > this.plan.tuning.hugeBytes,
      (feed) => this.open(false, feed),
    );
    return this.slurp;
  }

  /** What a reader is told. */
  recordsFor(handedOn: HugeRecords["handedOn"]): HugeRecords {
    const { hugeBytes, spoolBytes } = this.plan.tuning;
    return {
      hugeBytes,
      spoolBytes,
      storage: this.storage,
      handedOn,
      open: (isObject, feed) => {
        const array = this.slurp?.container();
        if (array === undefined) return this.open(isObject, feed);
        this.arriving = new HugeContainer(isObject, array.usesOfChild(undefined), feed, array.keeper);
        return this.arriving;
      },
    };
  }

  private open(isObject: boolean, feed: Feed): HugeContainer {
    const { plan, program, storage, isInFile } = this;
    const { settlesDuplicates, trusted, limits = {} } = plan.settings;
    if (plan.keepsRecords && this.current !== undefined) this.earlier.push(this.current);
    else this.current?.close();
    const ofInputs = plan.runsOnce && !plan.slurps ? plan.program.inputs?.uses : undefined;
    const startColumn: Keeper["startColumn"] = (filter) =>
      program?.terms?.startColumn(filter, this.outputsOf) ?? filter.start();
    this.current = new HugeDocument(isObject, program?.uses ?? ofInputs ?? WHOLE, feed, {
      storage,
      spoolBytes: plan.tuning.spoolBytes,
      isInFile,
      mayCopy: program?.mayCopy === true,
      startColumn: limits.steps === undefined && limits.size === undefined ? startColumn : undefined,
      settleDepth: settlesDuplicates && !trusted && program ? program.settleDepth : Number.POSITIVE_INFINITY,
      onInvalidUtf8: (isEscape) => feed.onInvalidUtf8?.(isEscape),
    });
    return this.current.root;
  }

  close(): void {
    for (const document of this.earlier.splice(0)) document.close();
    this.current?.close();
  }
}
