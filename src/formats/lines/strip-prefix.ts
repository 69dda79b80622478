import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import { LINE_FEED, OPEN_BRACE, SPACE } from "../../text/ascii.ts";
import { type ByteFilter, contentsOf, dropFront } from "../stages.ts";

/** A line with no `{` this early has no prefix, so that memory stays flat. */
const MAX_PREFIX_BYTES = 65536;

/** Turns the text before each line's first `{` into spaces, so that places stay true. Other lines pass as they are. */
export class PrefixStripper implements ByteFilter {
  private readonly sink: ByteFilter;
  /** Between calls, the start of a line that may yet prove to be a prefix. */
  private readonly held = new ByteWriter();
  private inPrefix = true;

  constructor(sink: ByteFilter) {
    this.sink = sink;
  }

  write(chunk: Uint8Array): void {
    let at = this.held.length;
    let settled = 0;
    this.held.append(chunk);
    const bytes = contentsOf(this.held);
    while (at < bytes.length) {
      if (this.inPrefix) {
        const stop = Math.min(bytes.length, settled + MAX_PREFIX_BYTES);
        while (at < stop && bytes[at] !== OPEN_BRACE && bytes[at] !== LINE_FEED) at++;
        if (at === bytes.length) break;
        if (bytes[at] === OPEN_BRACE) while (settled < at) bytes[settled++] = SPACE;
      }
      const lineFeed = bytes.indexOf(LINE_FEED, at);
      this.inPrefix = lineFeed >= 0;
      settled = at = lineFeed >= 0 ? lineFeed + 1 : bytes.length;
    }
    this.sink.write(bytes.subarray(0, settled));
    dropFront(this.held, settled);
  }

  end(): void {
    this.sink.write(contentsOf(this.held));
    this.sink.end();
  }
}
