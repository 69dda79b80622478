/**
 * One value does not fit the output format. Nothing of it has been written, and the writer can take more values.
 * jq treats this as a runtime error: the rest of that input's outputs are dropped.
 */
export class OutputError extends Error {
  override readonly name = "OutputError";
}
