import type { Value } from "../../jq-subset/value/value.ts";
import { LINE_FEED } from "../../text/ascii.ts";
import { JsonReader } from "../json/reader.ts";
import { TolerantReader } from "../json/tolerant-reader.ts";
import type { Reader, ReaderOptions, Start } from "../reader.ts";
import { FILE_START } from "../reader.ts";
import { EventReader } from "./reader.ts";

const SEPARATOR = Uint8Array.of(LINE_FEED);

/** The events of each record that another reader gives, which may have skipped lines or unwrapped arrays. */
export class RecordEvents implements Reader {
  private readonly records: JsonReader | TolerantReader;
  private readonly events: EventReader;
  /** What `events` has yet to be given of the last record. */
  private unread: Uint8Array[] = [];

  constructor(options: ReaderOptions) {
    const whole = { ...options, huge: undefined, retention: undefined, trusted: false };
    this.records = options.skipInvalid ? new TolerantReader(whole) : new JsonReader(whole);
    this.events = new EventReader({ ...options, onInvalidUtf8: () => this.records.place().source.onInvalidUtf8?.() });
  }

  begin(start: Start): void {
    this.records.begin(start);
    this.events.begin({ position: FILE_START });
  }

  space(): Uint8Array {
    return this.records.space();
  }

  commit(count: number): void {
    this.records.commit(count);
  }

  end(): void {
    this.records.end();
  }

  next(): Value | undefined {
    const { records, events } = this;
    for (;;) {
      const event = events.next();
      if (event !== undefined) return event;
      const bytes = this.unread.shift();
      if (bytes !== undefined) {
        const space = events.space();
        space.set(bytes.subarray(0, space.length));
        if (bytes.length > space.length) this.unread.unshift(bytes.subarray(space.length));
        events.commit(Math.min(bytes.length, space.length));
      } else if (records.next() === undefined) return undefined;
      else {
        const { source, start, end } = records.place();
        this.unread = [source.bytes.subarray(start, end), SEPARATOR];
      }
    }
  }

  lineNumber(): number {
    return this.records.lineNumber();
  }
}
