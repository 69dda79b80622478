import { ByteWriter } from "../../jq-subset/value/print/byte-writer.ts";
import { LINE_FEED } from "../../text/ascii.ts";
import { type ByteFilter, contentsOf, dropFront } from "../stages.ts";

/** A longer line is passed on in pieces of this size, which keeps memory flat wherever chunks end. */
const PIECE_BYTES = 65536;

/** Holds each line back until its line feed has come. */
export class WholeLines implements ByteFilter {
  private readonly sink: ByteFilter;
  private readonly held = new ByteWriter();

  constructor(sink: ByteFilter) {
    this.sink = sink;
  }

  write(chunk: Uint8Array): void {
    const { held } = this;
    const lineFeed = chunk.lastIndexOf(LINE_FEED);
    const lineStart = lineFeed < 0 ? 0 : held.length + lineFeed + 1;
    held.append(chunk);
    const ready = held.length - ((held.length - lineStart) % PIECE_BYTES);
    this.sink.write(held.bytes.subarray(0, ready));
    dropFront(held, ready);
  }

  end(): void {
    this.sink.write(contentsOf(this.held));
    this.sink.end();
  }
}
