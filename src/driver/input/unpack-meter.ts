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

  /** As much of `space` as the next read may fill. `taken` counts the records and dropped lines so far. */
  allow(space: Uint8Array, taken: number): Uint8Array {
    const { documents, limit } = this;
    const passed = documents.keepsAll ? 0 : taken + documents.childrenRead;
    if (passed !== this.passed) this.pending = 0;
    this.passed = passed;
    return space.subarray(0, Math.max(1, Math.min(this.room, limit / READS_PER_LIMIT)));
  }

  /** Throws UnpackLimitError. */
  add(count: number): void {
    if (count > this.room) throw new UnpackLimitError(this.limit);
    this.pending += count;
  }

  private get room(): number {
    return this.limit - this.pending - Math.max(this.documents.heldBytes, this.reader.heldBytes ?? 0);
  }
}
