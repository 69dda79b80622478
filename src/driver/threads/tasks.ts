import type { InputsProgram, RowWork } from "../../jq-subset/compile/huge/programs.ts";
import type { Terms } from "../../jq-subset/compile/terms/terms.ts";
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
  /** Unset once terms have been of no use: too large to hand on, or endless where the query would have stopped before. */
  mayPreview = true;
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
    if (inputs !== undefined) return this.ofInputs(inputs);
    return this.canWrite
      ? this.remembered("records", () => ({ of: "records", stage: undefined, uses: undefined, previews: [] }))
      : undefined;
  }

  private get canWrite(): boolean {
    const { append, writer } = this.consumer.outlet;
    return append !== undefined && writer.share !== undefined && !writer.pieces?.isMidValue;
  }

  private ofInputs({ rowWork, uses, terms }: InputsProgram): Task | undefined {
    // Of several loops, nobody knows which is running.
    const pass = terms?.passes.length === 1 ? terms.passes[0] : undefined;
    return (
      this.staged("inputs", rowWork, this.previewsOf(terms, pass, true)) ??
      this.projected("inputs", uses, this.previewsOf(terms, pass, false))
    );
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
    const terms = program?.terms;
    const ofColumns = open.columns.flatMap(({ id }) => terms?.previewOfColumn(id) ?? []);
    return (
      this.staged("rows", work, this.previewsOf(terms, pass, true)) ??
      this.projected("rows", open.usesOfElements, [...this.previewsOf(terms, pass, false), ...ofColumns])
    );
  }

  private previewsOf(terms: Terms | undefined, pass: Pass | undefined, isStaged: boolean): number[] {
    const preview = pass && this.mayPreview ? terms?.previewOf(pass, isStaged) : undefined;
    return preview === undefined ? [] : [preview];
  }

  private staged(of: Task["of"], work: RowWork | undefined, previews: readonly number[]): Task | undefined {
    if (work === undefined) return undefined;
    const isLast = work.isLast && this.canWrite;
    if (!isLast && !work.hasStages) return undefined;
    return this.remembered(`${of} ${work.id} ${isLast} ${previews}`, () => ({
      of,
      stage: work.id,
      uses: isLast ? undefined : plainUses(work.uses),
      previews,
    }));
  }

  private projected(of: Task["of"], uses: readonly Use[], previews: readonly number[]): Task | undefined {
    if (uses !== this.lastUses || previews.join() !== (this.lastProjection?.previews ?? []).join()) {
      this.lastUses = uses;
      // A whole record would only be scanned twice, and a line is not scanned at all.
      const savesScan = !new Projection(uses).isWhole && this.consumer.plan.format.content === "json";
      this.lastProjection =
        savesScan || previews.length > 0 ? { of, stage: undefined, uses: plainUses(uses), previews } : undefined;
    }
    return this.lastProjection;
  }

  private remembered(key: string, make: () => Task): Task | undefined {
    if (!this.known.has(key)) this.known.set(key, make());
    return this.known.get(key);
  }
}
