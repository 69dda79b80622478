// What another thread does with an order.

import { contentsOf } from "../../formats/buffers.ts";
import type { ByteSource } from "../../formats/byte-source.ts";
import type { Decoders } from "../../formats/compression/unpack.ts";
import type { InputPipeline } from "../../formats/pipeline.ts";
import { FILE_START } from "../../formats/reader.ts";
import type { OutputFormat, OutputSettings, Writer } from "../../formats/writer.ts";
import type { RowWork } from "../../jq-subset/compile/huge/programs.ts";
import type { Terms } from "../../jq-subset/compile/terms/terms.ts";
import type { Program } from "../../jq-subset/engine.ts";
import { compileProgram } from "../../jq-subset/engine.ts";
import { TrustQuota } from "../../jq-subset/value/bytes/trust-quota.ts";
import { Projection } from "../../jq-subset/value/huge/projection.ts";
import { ParcelWriter } from "../../jq-subset/value/parcel.ts";
import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import { stringify } from "../../jq-subset/value/print/stringify.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import type { Position } from "../../tokenizer/json-error.ts";
import { Evaluation } from "../evaluation.ts";
import { FileIntake } from "../input/file-intake.ts";
import type { InputFile, InputHooks } from "../input/input-file.ts";
import type { Plan } from "../plan.ts";
import { hugeProgramOf, planOf } from "../plan.ts";
import type { Crew, Note, Order, PartDone, PartResult, Task } from "./crew.ts";
import { CANCELLED, SLOT_HEADER_BYTES } from "./crew.ts";
import type { Handing } from "./handing.ts";
import { handOn } from "./handing.ts";

/** What a thread of the crew has been set up with. */
export interface PartContext {
  readonly plan: Plan;
  readonly output: OutputFormat;
  readonly outputSettings: OutputSettings;
  readonly decoders: Decoders;
  /** Whether the lines that are skipped are wanted. */
  readonly keepsRejects: boolean;
  /** The file that a `ByteSource.handle` stands for. Closing it leaves that open. */
  open(handle: unknown): ByteSource;
  copy: Crew["copy"];
}

/** What a task comes to on this thread. */
interface Job extends Pick<RowWork, "sieve"> {
  readonly program: Program;
  readonly terms: Terms | undefined;
}

/** Ends a part that is not this thread's to finish. */
class Undone {
  readonly kind: Exclude<PartResult["kind"], "done">;

  constructor(kind: Undone["kind"] = "undone") {
    this.kind = kind;
  }
}

function giveUp(): never {
  throw new Undone();
}

export class PartRunner {
  private readonly context: PartContext;
  private readonly quota = new TrustQuota();
  private readonly out = new ByteWriter();
  private readonly rejected = new ByteWriter();
  private readonly parcel = new ParcelWriter(true);
  private readonly jobs = new Map<string, Job>();

  constructor(context: PartContext) {
    this.context = context;
  }

  async run(order: Order): Promise<PartResult> {
    try {
      return await this.evaluate(order);
    } catch (error) {
      // A fault of the engine's is one on the first thread too, which reports it.
      return { kind: error instanceof Undone ? error.kind : "undone" };
    }
  }

  private jobFor({ of, stage }: Task, writer: Writer): Job {
    const { plan } = this.context;
    if (of === "records") return { program: plan.program, sieve: undefined, terms: undefined };
    const key = `${of} ${stage}`;
    let job = this.jobs.get(key);
    if (job === undefined) {
      const { inputs } = plan.program;
      const huge = of === "rows" ? hugeProgramOf(plan, writer.pieces !== undefined) : undefined;
      const works = huge === undefined ? [inputs?.rowWork] : [...huge.rowWork.values()];
      const work = stage === undefined ? undefined : (works.find((work) => work?.id === stage) ?? giveUp());
      const identity = compileProgram(".");
      const program = { ...identity, entry: work?.entry() ?? identity.entry, builtins: plan.program.builtins };
      job = { program, sieve: work?.sieve, terms: (huge ?? inputs)?.terms };
      this.jobs.set(key, job);
    }
    return job;
  }

  private planFor({ slot, isInArray }: Order, program: Program): Plan {
    const { plan } = this.context;
    const checkpoint = (): void => void (Atomics.load(slot, CANCELLED) === 0 || giveUp());
    const host = { ...plan.host, debug: giveUp, stderr: giveUp, checkpoint };
    const settings = {
      ...plan.settings,
      slurp: false,
      nullInput: false,
      unwrap: plan.settings.unwrap || isInArray,
      oneThread: "this is one of them",
    };
    return planOf({ program, variables: plan.variables, host }, plan.format, settings);
  }

  private fileFor(
    { name, handle, bytes, stretch, isInArray }: Order,
    atEnd: (pipeline: InputPipeline) => boolean,
  ): InputFile {
    const { open, copy } = this.context;
    if (stretch === undefined) return { name, open: () => open(handle) };
    const { from, to } = stretch;
    const file = bytes === undefined ? open(handle) : undefined;
    let taken = 0;
    const read = (into: Uint8Array): number => {
      const part = into.subarray(0, to - from - taken);
      if (bytes !== undefined) copy(bytes.subarray(taken, taken + part.length), part);
      const count =
        part.length === 0 || file === undefined ? part.length : file.readAt?.(part, from + taken) || giveUp();
      taken += count;
      return count;
    };
    const start = { position: { offset: from, line: 1, column: 1 }, isInArray };
    return { name, start, atEnd, peek: file?.readAt, open: () => ({ read, size: to - from, close() {} }) };
  }

  private handingFor({ uses, previews }: Task, { sieve, terms }: Job, { variables, host }: Plan): Handing | undefined {
    return (
      uses && {
        json: this.out,
        parcel: this.parcel,
        projection: new Projection(uses),
        sieve: sieve?.(),
        wasted: 0,
        previews: previews.map((preview) => terms?.start(preview, variables, host) ?? giveUp()),
      }
    );
  }

  private async evaluate(order: Order): Promise<PartDone> {
    const { context, out, rejected, parcel } = this;
    const { task, slot, shared } = order;
    const room = slot.length - SLOT_HEADER_BYTES;
    out.length = rejected.length = parcel.out.length = parcel.shapes.length = 0;
    out.limit = parcel.out.limit = room;
    const own = context.output.open(out, { ...context.outputSettings, shared });
    const lines: number[] = [];
    const job = this.jobFor(task, own);
    const plan = this.planFor(order, job.program);
    const handing = this.handingFor(task, job, plan);
    const areRecords = task.stage === undefined && plan.format.content === "json";
    const writer: Writer = !handing
      ? own
      : {
          write(output: Value): void {
            const outcome = handOn(handing, output, areRecords ? evaluation.intake.place() : undefined);
            if (outcome === "done") lines.push(evaluation.intake.lineNumber());
            else if (outcome !== "dropped") throw new Undone(outcome);
          },
        };
    let end: Position = FILE_START;
    let invalidUtf8: PartDone["invalidUtf8"] = "none";
    const file = this.fileFor(order, (pipeline) => {
      const boundary = pipeline.boundary();
      if (boundary === undefined || pipeline.reader.hasLeftArray) giveUp();
      end = boundary.position;
      return false;
    });
    const hooks: InputHooks = {
      decoders: context.decoders,
      quota: this.quota,
      onInvalidUtf8: () => (invalidUtf8 = "used"),
      onSeqWarning: giveUp,
      onRejected: context.keepsRejects ? (bytes) => rejected.append(bytes) : undefined,
    };
    const outlet = {
      writer,
      isFull: () => out.length + rejected.length + parcel.out.length > room,
    };
    const evaluation = new Evaluation(plan, outlet, (consumer) => new FileIntake(consumer, [file], hooks));
    const notes: Note[] = [];
    try {
      for (let stop = evaluation.advance(); stop !== "done"; stop = evaluation.advance()) {
        const { failure } = evaluation;
        if (outlet.isFull()) throw new Undone("too-large");
        if (evaluation.documents.hasOpened || Atomics.load(slot, CANCELLED) !== 0) giveUp();
        if (stop === "waiting") await evaluation.waiting;
        if (stop !== "failed") continue;
        if (failure?.kind === "limit") throw new Undone("past-limit");
        if (failure?.kind !== "query" || task.of !== "records") giveUp();
        notes.push({
          at: out.length,
          line: failure.line,
          error: stringify(failure.error.value),
          note: failure.error.note,
        });
      }
      if (invalidUtf8 === "none" && evaluation.intake.pipeline.reader.hasInvalidUtf8) invalidUtf8 = "met";
    } finally {
      evaluation.close();
    }
    let at = SLOT_HEADER_BYTES;
    for (const written of [out, rejected, parcel.out]) {
      context.copy(contentsOf(written), slot.subarray(at));
      at += written.length;
    }
    const { lastFailed, lastTruthy, skipped } = evaluation.tally;
    const lengths = { length: out.length, rejectedLength: rejected.length, parcelLength: parcel.out.length };
    return {
      kind: "done",
      ...lengths,
      shapes: parcel.shapes.map(({ keys }) => keys),
      notes,
      lines: new Int32Array(lines),
      end,
      invalidUtf8,
      lastFailed,
      lastTruthy,
      skipped,
    };
  }
}
