/** A skip has a cost of its own, so it pays only if records have this many bytes for each entry that is taped. */
const BYTES_PER_ENTRY = 64;

/**
 * On trust, the scanner tapes only a record's first members and skips the rest. A query that looks further has the
 * record scanned again, so the quota grows until that is rare: it learns what any query needs, with no analysis.
 */
export class TrustQuota {
  /** While it is true, batches should be small: most of their records may be scanned twice. */
  isLearning = true;
  private entries = 1;

  /** Takes the last batch's counts, and gives the tape entries to allow each record of the next. */
  adjust(records: number, bytes: number, rescans: number): number {
    if (records > 0) this.isLearning = rescans * 6 > records;
    if (records > 0 && this.isLearning) this.entries += 1 + (this.entries >> 2);
    return bytes >= records * this.entries * BYTES_PER_ENTRY ? this.entries : Number.POSITIVE_INFINITY;
  }
}
