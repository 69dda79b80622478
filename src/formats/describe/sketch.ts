// HyperLogLog: how many different hashes there have been, with a standard error of 1.6%.

const INDEX_BITS = 12;
export const SKETCH_BYTES = 1 << INDEX_BITS;

export class Sketch {
  private readonly ranks = new Uint8Array(SKETCH_BYTES);

  add(low: number, high: number): void {
    const index = high >>> (32 - INDEX_BITS);
    const rank = Math.clz32(low) + 1;
    if (rank > this.ranks[index]) this.ranks[index] = rank;
  }

  absorb({ ranks }: Sketch): void {
    for (let index = 0; index < SKETCH_BYTES; index++) this.ranks[index] = Math.max(this.ranks[index], ranks[index]);
  }

  /** Ertl's estimator, which needs no table of corrections for small counts. The sketch must not be empty. */
  estimate(): number {
    let empty = 0;
    let sum = 0;
    for (const rank of this.ranks) {
      if (rank === 0) empty++;
      else sum += 2 ** -rank;
    }
    let power = empty / SKETCH_BYTES;
    let sigma = power;
    for (let weight = 1; power > 0; weight *= 2) {
      power *= power;
      sigma += power * weight;
    }
    return Math.round(SKETCH_BYTES ** 2 / (2 * Math.LN2) / (sum + SKETCH_BYTES * sigma));
  }
}
