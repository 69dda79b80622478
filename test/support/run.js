import { ALL_FEATURES } from "../../src/api/all-features.ts";
import { compileProgram } from "../../src/jq-subset/engine.ts";
import { Machine } from "../../src/jq-subset/run/machine.ts";
import { BufferValues } from "../../src/jq-subset/value/bytes/buffer-values.ts";
import { Raised } from "../../src/jq-subset/value/operations/raise.ts";
import { stringify, toText } from "../../src/jq-subset/value/print/stringify.ts";

export const FAMILIES = ALL_FEATURES.map(({ family }) => family);

/**
 * Runs a program on each value in `inputText`, and gives each output as compact JSON. An uncaught jq error ends its
 * input's outputs with `error: MESSAGE`; limits and syntax errors are thrown. `prepare` may change each input first.
 */
export function run(
  program,
  inputText = "null",
  { host = {}, limits = {}, prepare = (value) => value, ...options } = {},
) {
  const { entry } = compileProgram(program, { families: FAMILIES, ...options });
  const machine = new Machine(entry, [], host, limits);
  const inputs = new BufferValues(typeof inputText === "string" ? new TextEncoder().encode(inputText) : inputText);
  const outputs = [];
  machine.inputs = inputs;
  for (let input = inputs.next(); input !== undefined; input = inputs.next()) {
    machine.start(prepare(input));
    try {
      for (;;) {
        const output = machine.next();
        if (output !== undefined) outputs.push(stringify(output));
        else if (machine.stop === "done") break;
      }
    } catch (error) {
      if (!(error instanceof Raised)) throw error;
      outputs.push(`error: ${toText(error.value)}`);
    }
  }
  return outputs;
}
