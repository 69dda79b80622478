/** Input that its format's reader cannot read. The message names the cause, and is fit for a user. */
export class FormatError extends Error {
  override readonly name: string = "FormatError";
}
