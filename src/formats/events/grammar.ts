import type { Value } from "../../jq-subset/value/value.ts";
import { JqObject } from "../../jq-subset/value/value.ts";
import { MAX_DEPTH } from "../../tokenizer/layout.ts";

/** Turns tokens into `--stream`'s events. Each method gives jq's complaint about its token, if there is one. */
export class EventGrammar {
  /** For each open container: an index, a key, or null where a key is due. */
  readonly path: (string | number | null)[] = [];
  private readonly emit: (event: Value) => void;
  /** The last token: a punctuation mark, "value" for a leaf or a closed container, or "" at the top level. */
  private last = "";
  /** A leaf or key that waits for the mark after it. */
  private held: Value | undefined;

  constructor(emit: (event: Value) => void) {
    this.emit = emit;
  }

  reset(): void {
    this.path.length = 0;
    this.last = "";
    this.held = undefined;
  }

  leaf(value: Value): string | undefined {
    if (this.last === "value") return "Expected separator between values";
    if (this.path.length === 0) this.emit([[], value]);
    else {
      this.held = value;
      this.last = "value";
    }
    return undefined;
  }

  punctuation(mark: string): string | undefined {
    const complaint =
      mark === ":"
        ? this.colon()
        : mark === ","
          ? this.comma()
          : "[{".includes(mark)
            ? this.open(mark)
            : this.close(mark);
    this.held = undefined;
    this.last = !"]}".includes(mark) ? mark : this.path.length > 0 ? "value" : "";
    return complaint;
  }

  private open(mark: string): string | undefined {
    const { path, last } = this;
    if (last === "value") return "Expected a separator between values";
    if (path.at(-1) === null)
      return `Expected string key after ${last === "{" ? "'{'" : "',' in object"}, not '${mark}'`;
    if (path.length === MAX_DEPTH) return "Exceeds depth limit for parsing";
    path.push(mark === "[" ? 0 : null);
    return undefined;
  }

  private colon(): string | undefined {
    const { path, held } = this;
    if (path.length === 0 || typeof path.at(-1) === "number") return "':' not as part of an object";
    if (held === undefined) return "Expected string key before ':'";
    if (typeof held !== "string") return "Object keys must be strings";
    if (path.at(-1) !== null) return "':' should follow a key";
    path[path.length - 1] = held;
    return undefined;
  }

  private comma(): string | undefined {
    const { path, held } = this;
    const step = path.at(-1);
    if (this.last !== "value") return "Expected value before ','";
    if (step === null) return "Objects must consist of key:value pairs";
    if (held !== undefined) this.emit([path.slice(), held]);
    path[path.length - 1] = typeof step === "number" ? step + 1 : null;
    return undefined;
  }

  private close(mark: string): string | undefined {
    const { path, held, last } = this;
    const step = path.at(-1);
    const isArray = mark === "]";
    if (step === undefined) return `Unmatched '${mark}' at the top-level`;
    if (last === ",") return isArray ? "Expected another array element" : "Expected another key:value pair";
    if (isArray !== (typeof step === "number"))
      return `Unmatched '${mark}' in the middle of an ${isArray ? "object" : "array"}`;
    if (last === ":") return "Missing value in key:value pair";
    if (held !== undefined && step === null) return "Objects must consist of key:value pairs";
    if (held !== undefined) this.emit([path.slice(), held]);
    if (last === "value") this.emit([path.slice()]);
    path.pop();
    if (last !== "value") this.emit([path.slice(), isArray ? [] : new JqObject()]);
    return undefined;
  }
}
