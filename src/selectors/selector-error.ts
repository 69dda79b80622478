export type SelectorErrorCode = "syntax" | "wrong-type" | "bad-base64" | "bad-json" | "not-patchable" | "too-large";

/** A selector or JSONPath that is malformed, or that does not fit the value it meets. */
export class SelectorError extends Error {
  override readonly name = "SelectorError";
  readonly code: SelectorErrorCode;
  /** For "syntax", an index in the query. Otherwise where the value lies in the input, or the string that held it. */
  readonly offset: number;

  constructor(code: SelectorErrorCode, reason: string, offset: number, options?: ErrorOptions) {
    super(`${reason} (${code === "syntax" ? `column ${offset + 1}` : `byte ${offset}`})`, options);
    this.code = code;
    this.offset = offset;
  }
}
