// The engine's errors carry no place, so that a run pays nothing for one. This finds it after the failure.
import type { Expression } from "../jq-subset/syntax/ast.ts";
import { parse } from "../jq-subset/syntax/parser.ts";
import { print } from "../jq-subset/syntax/print.ts";
import type { Compiled } from "./compile-query.ts";
import { compileQuery } from "./compile-query.ts";
import type { QueryError } from "./errors.ts";
import { nativeKeyOf } from "./functions.ts";
import type { CompileOptions } from "./options.ts";
import { HaltError } from "./values/thrown.ts";
import { compare } from "./values/values.ts";

/**
 * Adds the stages to `stages`, in order. An error in one then halts with `[its number, the error]`, and no `try`
 * further out can catch a halt.
 */
function watched(stage: Expression, stages: Expression[]): Expression {
  if (stage.type === "pipe") return { ...stage, stages: stage.stages.map((inner) => watched(inner, stages)) };
  const handler = parse(`[${stages.push(stage)}, .] | halt_error`).body;
  // With `?//`, an error in the body is not yet a failure.
  const goesOn = stage.type === "binding" && stage.patterns.length === 1;
  return { type: "try", body: goesOn ? { ...stage, body: watched(stage.body, stages) } : stage, handler };
}

const SHOWN_CHARACTERS = 60;

function excerptOf(body: Expression): string {
  const text = [...print({ type: "program", imports: [], definitions: [], body })];
  return text.slice(0, SHOWN_CHARACTERS).join("") + (text.length > SHOWN_CHARACTERS ? "..." : "");
}

/**
 * Gives a function that names the stage of the outermost pipeline that raised an error. It has `rerun` repeat the
 * failed run on a watched copy of the query, and answers only if that meets the same error.
 */
export function stageFinder(
  source: string,
  options: CompileOptions,
): (error: QueryError, rerun: (query: Compiled) => unknown) => string | undefined {
  let stages: Expression[] = [];
  let copy: Compiled | undefined;
  return (error, rerun) => {
    try {
      if (copy === undefined) {
        stages = [];
        const program = parse(source);
        copy = compileQuery(print({ ...program, body: program.body && watched(program.body, stages) }), options);
      }
      // The caller's functions must not be called twice, and the clock would not say the same again.
      const { builtins } = copy.program;
      const effects = ["now/0", ...Object.keys(options.functions ?? {}).map(nativeKeyOf)];
      if (!effects.some((key) => builtins.has(key))) rerun(copy);
    } catch (halt) {
      if (!(halt instanceof HaltError && Array.isArray(halt.value))) return undefined;
      const [number, value] = halt.value;
      const stage = stages[Number(number) - 1];
      if (stage !== undefined && compare(value, error.value) === 0) return `stage ${number}: ${excerptOf(stage)}`;
    }
    return undefined;
  };
}
