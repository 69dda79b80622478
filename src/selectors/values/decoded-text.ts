import { decodeUtf8, encodeUtf8 } from "../../text/utf8.ts";
import { Kind } from "../../tokenizer/kind.ts";
import { Match } from "./match.ts";

/** A string held as its content, which may be any bytes. It is quoted only if it becomes a result. */
export class DecodedText extends Match {
  readonly kind = Kind.String;
  readonly offset: number;
  private readonly content: Uint8Array;

  constructor(content: Uint8Array, offset: number) {
    super();
    this.content = content;
    this.offset = offset;
  }

  view(): Uint8Array {
    return encodeUtf8(JSON.stringify(decodeUtf8(this.content, 0, this.content.length)));
  }

  override payload(): Uint8Array {
    return this.content;
  }

  override text(): Uint8Array {
    return this.content;
  }
}
