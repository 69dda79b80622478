import type { RowWork } from "../../jq-subset/compile/huge/programs.ts";
import type { HugeContainer } from "../../jq-subset/value/huge/container.ts";
import { Projection } from "../../jq-subset/value/huge/projection.ts";
import type { Pass, Use } from "../../jq-subset/value/huge/uses.ts";
import { passOf, WHOLE } from "../../jq-subset/value/huge/uses.ts";
import type { Consumer } from "../input/consumer.ts";
import type { Task } from "./crew.ts";

/** The same uses as plain data. Another thread has no use for the passes. */
function plainUses(uses: readonly Use[]): Use[] {
  return uses.map(({ path, needs }) => ({
    path: path.map((step) => ("pass" in step ? { to: step.to, pass: undefined } : step)),
    needs,
    unless: [],
  }));
}

/** Works out what other threads could do with the records to come. The same work is always the same object. */
export class Tasks {
  /** Unset once a stage has given a value that cannot be handed on. */
  mayStage = true;
  private readonly consumer: Consumer;
  private readonly known = new Map<string, Task | undefined>();
  private lastUses: readonly Use[] | undefined;
  private lastProjection: Task | undefined;

  constructor(consumer: Consumer) {
    this.consumer = consumer;
  }

  /** Whether the records to come are inputs, and not the rows of an array in one. */
  get isAtTop(): boolean {
    const { innermost } = this.consumer.documents;
    return innermost === undefined || (this.consumer.plan.slurps && innermost.parent === undefined);
  }

  /** Undefined if they can do nothing just now. */
  current(): Task | undefined {
    const { plan, documents } = this.consumer;
    const open = documents.innermost;
    const { inputs } = plan.program;
    if (open !== undefined) return open.isObject || inputs !== undefined ? undefined : this.ofRows(open);
    if (plan.slurps) return undefined;
    if (inputs !== undefined) return this.staged("inputs", inputs.rowWork) ?? this.projected("inputs", inputs.uses);
    return this.canWrite
      ? this.remembered("records", () => ({ of: "records", stage: undefined, uses: undefined }))
      : undefined;
  }

  private get canWrite(): boolean {
    const { append, writer } = this.consumer.outlet;
    return append !== undefined && writer.share !== undefined && !writer.pieces?.isMidValue;
  }

  private ofRows(open: HugeContainer): Task | undefined {
    const { plan, documents } = this.consumer;
    // A reader that skips damage gives a huge record only once it has seen all of it.
    if (plan.settings.skipInvalid && !this.isAtTop) return undefined;
    const { pass } = open;
    const { program } = documents;
    // Whatever else reads on in the document would take the staged values for rows.
    const isOnlyReader = (own: Pass): boolean =>
      !open.hasOtherUses &&
      (program?.uses ?? WHOLE).every(({ path, needs, unless }) => {
        const passes = path.map(passOf);
        return passes.includes(own) || unless.includes(own) || (needs === "kind" && open.isReachedBy(path));
      });
    const work = pass !== undefined && isOnlyReader(pass) ? program?.rowWork.get(pass) : undefined;
    return this.staged("rows", work) ?? this.projected("rows", open.usesOfElements);
  }

  private staged(of: Task["of"], work: RowWork | undefined): Task | undefined {
    if (work === undefined) return undefined;
    const isLast = work.isLast && this.canWrite;
    if (!isLast && !(work.hasStages && this.mayStage)) return undefined;
    return this.remembered(`${of} ${work.id} ${isLast}`, () => ({
      of,
      stage: work.id,
      uses: isLast ? undefined : plainUses(work.uses),
    }));
  }

  private projected(of: Task["of"], uses: readonly Use[]): Task | undefined {
    if (uses !== this.lastUses) {
      this.lastUses = uses;
      // A whole record would only be scanned twice, and a line is not scanned at all.
      const isWorthIt = !new Projection(uses).isWhole && this.consumer.plan.format.content === "json";
      this.lastProjection = isWorthIt ? { of, stage: undefined, uses: plainUses(uses) } : undefined;
    }
    return this.lastProjection;
  }

  private remembered(key: string, make: () => Task): Task | undefined {
    if (!this.known.has(key)) this.known.set(key, make());
    return this.known.get(key);
  }
}
