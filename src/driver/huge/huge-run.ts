// A run on a document that is still being read. jq would have read all of it first, so what the run has to show waits
// for as much of the rest as can be read without keeping it: damage there replaces it, and a duplicate key corrects it.

import type { HugeProgram } from "../../jq-subset/compile/huge/programs.ts";
import type { Machine, Stop } from "../../jq-subset/run/machine.ts";
import { readOn } from "../../jq-subset/value/huge/pulls.ts";
import { Raised } from "../../jq-subset/value/operations/raise.ts";
import type { Holder, Value } from "../../jq-subset/value/value.ts";
import type { Run } from "../run.ts";
import type { HugeDocument } from "./huge-document.ts";
import { RESTART } from "./huge-document.ts";

/** What the machine came to, and is yet to be passed on. */
type Held = { readonly output: Value } | { readonly error: Raised } | "done";

export class HugeRun implements Run, Holder {
  stop: Stop = "needs-input";
  readonly isFinished = false;
  private readonly document: HugeDocument;
  private readonly program: HugeProgram;
  private readonly machine: Machine;
  private readonly waitsForWhole: boolean;
  private hasStarted = false;
  private hasShown = false;
  private isAbandoned = false;
  private held: Held | undefined;

  constructor(document: HugeDocument, program: HugeProgram, machine: Machine, waitsForWhole: boolean) {
    this.document = document;
    this.program = program;
    this.machine = machine;
    this.waitsForWhole = waitsForWhole;
    document.mayRestart = program.isPure;
  }

  holds(): readonly unknown[] {
    const { held } = this;
    return [
      this.machine,
      this.document.root,
      typeof held === "object" && ("output" in held ? held.output : held.error.value),
    ];
  }

  /** An output of it has been written elsewhere. */
  noteOutput(): void {
    this.hasShown = true;
    this.document.mayRestart = false;
  }

  /** No more outputs are wanted, but the rest of the document is still checked. */
  abandon(): void {
    this.held = "done";
  }

  next(): Value | undefined {
    for (;;) {
      try {
        return this.held === undefined && this.hasShown ? this.advance() : this.advanceWithCare();
      } catch (error) {
        if (error instanceof Raised && !this.isAbandoned)
          this.held = { error: new Raised(error.value, error.note, error.cause) };
        else if (error !== RESTART) throw error;
        else {
          this.held = undefined;
          this.hasStarted = false;
        }
      }
    }
  }

  private advance(): Value | undefined {
    const { machine } = this;
    const output = machine.next();
    if (output !== undefined && this.hasShown) return output;
    this.stop = machine.stop;
    if (output === undefined && machine.stop !== "done") return undefined;
    this.held = output === undefined ? "done" : { output };
    return this.release(this.held);
  }

  private advanceWithCare(): Value | undefined {
    const { root } = this.document;
    if (this.held !== undefined) return this.release(this.held);
    this.stop = "needs-input";
    if (!this.hasStarted) {
      if (this.waitsForWhole && !readOn(root)) return undefined;
      this.hasStarted = true;
      this.machine.start(root);
    }
    return this.advance();
  }

  private release(held: Held): Value | undefined {
    const { document } = this;
    const { root } = document;
    this.stop = "needs-input";
    if (!this.hasShown) {
      const isPatient = this.program.waitsForEnd && document.mayWait;
      if (!readOn(root, isPatient ? undefined : () => !root.isFreeToRead)) return undefined;
      this.noteOutput();
    }
    if (held !== "done" && "output" in held) {
      this.held = undefined;
      return held.output;
    }
    if (!this.isAbandoned) root.abandon();
    this.isAbandoned = true;
    if (!readOn(root)) return undefined;
    this.stop = "done";
    if (held !== "done") throw held.error;
    return undefined;
  }
}
