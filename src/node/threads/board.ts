// Who has which job, in memory that all threads share:
//
//   | head | owner of job 0 | owner of job 1 | …        an owner is a thread's number plus 1, or 0 for nobody

const HEAD = 0;
const OWNERS = 1;
const NOBODY = 0;

export class Board {
  private readonly words: Int32Array;
  private firstUnseen = 0;

  static allocate(jobCount: number): SharedArrayBuffer {
    return new SharedArrayBuffer((OWNERS + jobCount) * Int32Array.BYTES_PER_ELEMENT);
  }

  constructor(memory: SharedArrayBuffer) {
    this.words = new Int32Array(memory);
  }

  /** The job whose output is being delivered. Nobody wants anything more from the jobs before it. */
  get head(): number {
    return Atomics.load(this.words, HEAD);
  }

  set head(job: number) {
    Atomics.store(this.words, HEAD, job);
  }

  /** The first job that nobody has, which `thread` then has. */
  claim(thread: number): number | undefined {
    const { words } = this;
    for (let job = Math.max(this.firstUnseen, this.head); OWNERS + job < words.length; job++) {
      this.firstUnseen = job + 1;
      if (Atomics.compareExchange(words, OWNERS + job, NOBODY, thread + 1) === NOBODY) return job;
    }
    return undefined;
  }

  ownerOf(job: number): number | undefined {
    const owner = Atomics.load(this.words, OWNERS + job);
    return owner === NOBODY ? undefined : owner - 1;
  }
}
