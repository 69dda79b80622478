import { Halt } from "../run/host.ts";
import { Raised, raiseAbout } from "../value/operations/raise.ts";
import { asNumber, JqObject } from "../value/value.ts";
import type { Family } from "./family.ts";

/** What reaches outside the query: inputs, the environment, messages and halting. */
export const world: Family = {
  natives: {
    "now/0": () => Date.now() / 1000,
    "halt/0": () => {
      throw new Halt(0, undefined);
    },
    "halt_error/1": (input, status) => {
      throw new Halt(Math.trunc(asNumber(status) ?? raiseAbout(input, "halt_error/1: number required")) | 0, input);
    },
    "_no_more_inputs/0": () => {
      throw new Raised("break", "No more inputs");
    },
  },
  hostNatives: {
    "env/0": (host) => host.environment?.() ?? new JqObject(),
    "debug/0": (host, input) => {
      host.debug?.(input);
      return input;
    },
    "stderr/0": (host, input) => {
      host.stderr?.(input);
      return input;
    },
    "input_filename/0": (host) => host.inputFilename?.() ?? null,
    "input_line_number/0": (host) => host.inputLineNumber?.() ?? 0,
    "get_search_list/0": (host) => host.origins?.searchList ?? [],
    "get_prog_origin/0": (host) => host.origins?.program ?? null,
    "get_jq_origin/0": (host) => host.origins?.command ?? null,
  },
  definitions: {
    "input/0": "def input: first(inputs, _no_more_inputs);",
    "debug/1": "def debug(messages): reduce (messages | debug) as $_ (.; .);",
    "halt_error/0": "def halt_error: halt_error(5);",
  },
};
