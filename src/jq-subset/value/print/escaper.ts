import { BACKSLASH, QUOTE, SPACE } from "../../../text/ascii.ts";
import { writeText } from "../bytes/built-text.ts";
import type { Bytes } from "../bytes/byte-string.ts";
import { asBytes, ByteString } from "../bytes/byte-string.ts";
import { isVerbatim } from "../operations/strings.ts";
import type { Value } from "../value.ts";
import type { ByteWriter } from "./byte-writer.ts";
import { toText } from "./stringify.ts";

/** The valid UTF-8 of `tostring`. */
export function textBytes(value: Value): Bytes {
  const isValid = isVerbatim(value) || (value instanceof ByteString && value.isValid);
  return asBytes(isValid ? value : toText(value)) as Bytes;
}

/** Writes strings with some bytes replaced. */
export class Escaper {
  private readonly replace: (character: string) => string | undefined;
  private readonly quote: number | undefined;
  /** By byte. */
  private replacements: (string | undefined)[] = [];
  private isReplaced: Uint8Array | undefined = undefined;
  /** Whether all that it replaces would be an escape in JSON, so that a string without one needs no look. */
  private followsJson = false;

  constructor(replace: (character: string) => string | undefined, quote?: number) {
    this.replace = replace;
    this.quote = quote;
  }

  private prepare(): Uint8Array {
    this.replacements = Array.from({ length: 256 }, (_, byte) => this.replace(String.fromCharCode(byte)));
    this.isReplaced = Uint8Array.from(this.replacements, (text) => Number(text !== undefined));
    this.followsJson = this.isReplaced.every(
      (is, byte) => is === 0 || byte < SPACE || byte === QUOTE || byte === BACKSLASH,
    );
    return this.isReplaced;
  }

  write(out: ByteWriter, value: Value): void {
    const isReplaced = this.isReplaced ?? this.prepare();
    const { quote } = this;
    if (quote !== undefined) out.byte(quote);
    if (this.followsJson && isVerbatim(value)) writeText(out, value);
    else {
      const { source, start, end } = textBytes(value);
      const { bytes } = source;
      for (let at = start; at < end; ) {
        out.reserve(end - at);
        const target = out.bytes;
        let written = out.length;
        while (at < end && isReplaced[bytes[at]] === 0) target[written++] = bytes[at++];
        out.length = written;
        if (at < end) out.text(this.replacements[bytes[at++]] ?? "");
      }
    }
    if (quote !== undefined) out.byte(quote);
  }
}
