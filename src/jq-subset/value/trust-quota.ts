/** Past this, records are as good as scanned whole. */
const MAX_ENTRIES = 4096;

/**
 * On trust, the scanner tapes only a record's first members and skips the rest. A query that looks further has the
 * record scanned again, so the quota grows until that is rare: it learns what any query needs, with no analysis.
 */
export class TrustQuota {
  /** While it is true, batches should be small: most of their records may be scanned twice. */
  isLearning = true;
  private entries = 1;

  /** Takes the last batch's counts, and gives the tape entries to allow each record of the next. */
  adjust(records: number, rescans: number): number {
    if (records > 0) this.isLearning = rescans * 6 > records;
    if (records > 0 && this.isLearning) this.entries += 1 + (this.entries >> 2);
    if (this.entries > MAX_ENTRIES) this.entries = Number.POSITIVE_INFINITY;
    return this.entries;
  }
}
