import type { ByteSource, Eventually } from "../../formats/byte-source.ts";
import { whenDone } from "../../formats/byte-source.ts";
import { UnpackLimitError } from "../../formats/compression/limit.ts";
import type { Reader } from "../../formats/reader.ts";
import type { Documents } from "../huge/documents.ts";

/** A record's start is known only to within one read, so no read takes more than this share of the limit. */
const READS_PER_LIMIT = 8;

/** Bounds what is held of one compressed input. What has been passed on and let go does not count. */
export class UnpackMeter {
  private readonly limit: number;
  private readonly documents: Documents;
  private readonly reader: Reader;
  /** The bytes since a record, a dropped line or a huge container's child was last passed on. */
  private pending = 0;
  private passed = -1;

  constructor(limit: number, documents: Documents, reader: Reader) {
    this.limit = limit;
    this.documents = documents;
    this.reader = reader;
  }

  /** `taken` counts the records and dropped lines so far. Throws UnpackLimitError. */
  read(source: ByteSource, space: Uint8Array, taken: number): Eventually<number> {
    const { documents, limit } = this;
    const passed = documents.keepsAll ? 0 : taken + documents.childrenRead;
    if (passed !== this.passed) this.pending = 0;
    this.passed = passed;
    const allowed = space.subarray(0, Math.max(1, Math.min(this.room, limit / READS_PER_LIMIT)));
    return whenDone(source.read(allowed), (count) => {
      if (count > 0 && count > this.room) throw new UnpackLimitError(limit);
      this.pending += count;
      return count;
    });
  }

  private get room(): number {
    return this.limit - this.pending - Math.max(this.documents.heldBytes, this.reader.heldBytes ?? 0);
  }
}
