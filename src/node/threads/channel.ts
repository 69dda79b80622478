// A ring of frames in shared memory, from one thread to the main one. It needs no event loop and makes no garbage.
//
//   | written | read | … |   then frames of   | job | kind | length | … | payload, padded to 16 bytes |
//
// `written` and `read` count bytes, and wrap round. A frame never does: one for NO_JOB fills the end of the ring.

export const FrameKind = { Output: 0, Rejects: 1, MessagePart: 2, MessageEnd: 3 } as const;
export type FrameKind = (typeof FrameKind)[keyof typeof FrameKind];

const WRITTEN = 0;
const READ = 1;
const JOB = 0;
const KIND = 1;
const LENGTH = 2;
const HEADER_BYTES = 16;
const NO_JOB = -1;

const frameBytes = (length: number): number => HEADER_BYTES + Math.ceil(length / HEADER_BYTES) * HEADER_BYTES;

export class Channel {
  /** So small that a frame always fits in an empty ring, wherever that has got to. */
  readonly maxPayload: number;
  private readonly counts: Int32Array;
  private readonly words: Int32Array;
  private readonly bytes: Uint8Array;

  static allocate(capacity: number): SharedArrayBuffer {
    return new SharedArrayBuffer(HEADER_BYTES + capacity);
  }

  constructor(memory: SharedArrayBuffer) {
    this.counts = new Int32Array(memory, 0, 2);
    this.words = new Int32Array(memory, HEADER_BYTES);
    this.bytes = new Uint8Array(memory, HEADER_BYTES);
    this.maxPayload = this.bytes.length / 8;
  }

  /** Setting it to an earlier value takes back frames that have not been received. */
  get written(): number {
    return Atomics.load(this.counts, WRITTEN);
  }

  set written(count: number) {
    Atomics.store(this.counts, WRITTEN, count);
    Atomics.notify(this.counts, WRITTEN);
  }

  get isHalfFull(): boolean {
    return ((this.written - Atomics.load(this.counts, READ)) | 0) >= this.bytes.length / 2;
  }

  /** Waits up to `patienceMs` for room. False, with nothing sent, if there was none at first. */
  send(job: number, kind: FrameKind, payload: Uint8Array, patienceMs: number): boolean {
    const { bytes, counts, written } = this;
    const size = frameBytes(payload.length);
    const toEnd = bytes.length - (written & (bytes.length - 1));
    const filler = size > toEnd ? toEnd : 0;
    const read = Atomics.load(counts, READ);
    if (((written - read) | 0) + filler + size > bytes.length) {
      Atomics.wait(counts, READ, read, patienceMs);
      return false;
    }
    if (filler > 0) this.putHeader(written, NO_JOB, kind, filler - HEADER_BYTES);
    // Into shared memory, `set` copies a byte at a time.
    Buffer.prototype.copy.call(payload, bytes, this.putHeader(written + filler, job, kind, payload.length));
    this.written = written + filler + size;
    return true;
  }

  /** Gives the offset of the payload. */
  private putHeader(count: number, job: number, kind: FrameKind, length: number): number {
    const at = count & (this.bytes.length - 1);
    this.words[at / 4 + JOB] = job;
    this.words[at / 4 + KIND] = kind;
    this.words[at / 4 + LENGTH] = length;
    return at + HEADER_BYTES;
  }

  /** Hands the next frame to `use` if it is `job`'s; that of an earlier job is dropped. False if there is none. */
  receive(job: number, use: (kind: number, payload: Uint8Array) => void): boolean {
    const { bytes, words, counts } = this;
    const read = Atomics.load(counts, READ);
    if (read === this.written) return false;
    const at = read & (bytes.length - 1);
    const length = words[at / 4 + LENGTH];
    if (words[at / 4 + JOB] === job)
      use(words[at / 4 + KIND], bytes.subarray(at + HEADER_BYTES, at + HEADER_BYTES + length));
    Atomics.store(counts, READ, read + frameBytes(length));
    Atomics.notify(counts, READ);
    return true;
  }

  /** False if the ring is still empty after `patienceMs`. */
  awaitFrame(patienceMs: number): boolean {
    return Atomics.wait(this.counts, WRITTEN, Atomics.load(this.counts, READ), patienceMs) !== "timed-out";
  }
}
