// Walks a streaming program's path through one huge document, and gives what lies at its end. The scanner's split
// depth is the path's length, so brackets along the way arrive as roots of their own.
import { Needle } from "../../iterator/needle.ts";
import type { PathStep } from "../../jq-subset/compile/stream-plan.ts";
import type { StreamingProgram } from "../../jq-subset/engine.ts";
import type { InputSource } from "../../jq-subset/run/machine.ts";
import { Source } from "../../jq-subset/value/bytes/source.ts";
import { keyAt, valueAt } from "../../jq-subset/value/bytes/span.ts";
import { index, raiseIterate, tryIndex } from "../../jq-subset/value/operations/access.ts";
import { Raised } from "../../jq-subset/value/operations/raise.ts";
import type { Value } from "../../jq-subset/value/value.ts";
import { JqObject } from "../../jq-subset/value/value.ts";
import { CASE_BIT, CLOSE_BRACE, OPEN_BRACE } from "../../text/ascii.ts";
import { JsonError } from "../../tokenizer/json-error.ts";
import { INFO, SIZE_SHIFT, START } from "../../tokenizer/tape.ts";
import { NO_ROOT, type RootReader } from "./window.ts";

/** An open container on the path. */
interface Level {
  readonly step: PathStep;
  readonly needle: Needle | undefined;
  /** For `[]` over an object. */
  readonly keys: Set<string> | undefined;
  /** How many results there were when it opened. */
  readonly mark: number;
  children: number;
  found: boolean;
}

export class PathWalker implements InputSource {
  private readonly reader: RootReader;
  private readonly steps: readonly PathStep[];
  private readonly gates: readonly number[];
  private readonly needles: (Needle | undefined)[];
  private readonly levels: Level[] = [];
  /** Open brackets inside a container that is off the path. */
  private ignored = 0;
  private closed = false;
  /** Results wait here for as long as a duplicate key could replace them without harm. */
  readonly waiting: (Value | Raised)[] = [];
  private ready = 0;
  private given = 0;

  constructor(reader: RootReader, { steps, gates }: StreamingProgram) {
    this.reader = reader;
    this.steps = steps;
    this.gates = gates;
    this.needles = steps.map((step) =>
      step.kind === "key" && typeof step.key === "string" ? new Needle(step.key) : undefined,
    );
    reader.wants = (openRoot) => this.wants(openRoot);
  }

  get ended(): boolean {
    return this.closed && this.waiting.length === 0;
  }

  /** Throws Raised where the path does not fit the document, as the query would have. */
  next(): Value | undefined {
    const { reader, levels, steps } = this;
    while (this.ready === 0) {
      const entry = this.closed ? NO_ROOT : reader.next();
      if (entry === NO_ROOT) return undefined;
      const isValue = reader.tape.words[entry + INFO] >>> SIZE_SHIFT > 0;
      const last = levels.length === steps.length && this.ignored === 0 ? levels[levels.length - 1] : undefined;
      // The usual case, an element of the array at the path's end, need not wait.
      if (isValue && last?.step.kind === "each" && last.keys === undefined && this.waiting.length === 0) {
        this.given++;
        return valueAt(reader.source, reader.tape, entry);
      }
      this.take(entry, isValue);
    }
    this.ready--;
    this.given++;
    const result = this.waiting.shift();
    if (result instanceof Raised) throw result;
    return result;
  }

  private take(entry: number, isValue: boolean): void {
    const { source, tape } = this.reader;
    const bracket = isValue ? 0 : source.bytes[tape.words[entry + START]];
    const closes = (bracket | CASE_BIT) === CLOSE_BRACE;
    if (this.ignored > 0) this.ignored += isValue ? 0 : closes ? -1 : 1;
    else if (closes) this.close();
    else if (!this.enters(entry)) this.ignored = isValue ? 0 : 1;
    else if (isValue) this.resolve(valueAt(source, tape, entry), this.levels.length);
    else if (this.open(bracket === OPEN_BRACE)) return;
    if (this.ignored > 0) return;
    const parent = this.levels.at(-1);
    if (parent === undefined || parent.step.kind === "each") this.ready = this.waiting.length;
    if (parent === undefined) {
      this.closed = true;
      this.reader.wants = undefined;
      this.reader.rewindRest(0);
    }
  }

  private selects({ step, needle, children }: Level, bytes: Uint8Array, words: Int32Array, entry: number): boolean {
    if (step.kind === "each") return true;
    return needle === undefined
      ? children === step.key
      : words[entry + START] >= 0 && needle.matches(bytes, words, entry);
  }

  private wants(openRoot: Int32Array): boolean {
    const level = this.levels.at(-1);
    if (this.ignored > 0 || level === undefined) return false;
    const { needle } = level;
    if (needle === undefined) return this.selects(level, this.reader.scanner.window, openRoot, 0);
    return keyAt(new Source(this.reader.scanner.window), openRoot, 0) === needle.text;
  }

  /** Whether the child that starts here is on the path. */
  private enters(entry: number): boolean {
    const level = this.levels.at(-1);
    if (level === undefined) return true;
    const { source, tape } = this.reader;
    const isSelected = this.selects(level, source.bytes, tape.words, entry);
    level.children++;
    if (!isSelected) return false;
    const key = level.keys && keyAt(source, tape.words, entry);
    if (key !== undefined && level.keys?.has(key)) throw this.duplicate(key);
    if (key !== undefined) level.keys?.add(key);
    if (level.needle !== undefined && level.found) {
      if (this.given > level.mark) throw this.duplicate(level.needle.text);
      this.waiting.length = level.mark - this.given;
    }
    level.found = true;
    return true;
  }

  private duplicate(key: string): JsonError {
    const reason = `duplicate key ${JSON.stringify(key)} in a streamed document, after its first value was used: jq would use the last`;
    return new JsonError("duplicate-key", reason, this.reader.position());
  }

  /** False if the next step cannot go into such a container; its result is then known already. */
  private open(isObject: boolean): boolean {
    const depth = this.levels.length;
    const step = this.steps[depth];
    const needle = this.needles[depth];
    if (step.kind === "key" && isObject !== (needle !== undefined)) {
      this.resolve(isObject ? new JqObject() : [], depth);
      this.ignored = 1;
      return false;
    }
    if (this.gates.includes(depth)) this.waiting.push(null);
    const keys = isObject && step.kind === "each" ? new Set<string>() : undefined;
    this.levels.push({ step, needle, keys, mark: this.given + this.waiting.length, children: 0, found: false });
    return true;
  }

  private close(): void {
    const level = this.levels.pop();
    if (level?.step.kind === "key" && !level.found) this.resolve(null, this.levels.length + 1);
  }

  /** Takes the steps from `depth` on. Short of the path's end, the value has no children. */
  private resolve(start: Value, depth: number): void {
    let value = start;
    try {
      for (let at = depth; at < this.steps.length; at++) {
        const step = this.steps[at];
        if (this.gates.includes(at)) this.waiting.push(null);
        if (step.optional && (step.kind === "each" || tryIndex(value, step.key) === undefined)) return;
        value = step.kind === "each" ? raiseIterate(value) : index(value, step.key);
      }
      this.waiting.push(value);
    } catch (error) {
      if (!(error instanceof Raised)) throw error;
      this.waiting.push(new Raised(error.value));
    }
  }
}
