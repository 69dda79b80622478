// The memory that the first thread shares with its scouts. Files are cut into blocks of one size, which are numbered on
// from file to file, and a block's number gives its slot.
//
//   ring    REACHED CLAIMED CALLS  a state for each slot | slot | slot | …
//   slot    the block's bytes | their runs
//
// Nobody waits for a block. The first thread uses one that is there when it arrives, and reads any other itself.

/** The block that the first thread is in. It never goes back to an earlier one. */
const REACHED = 0;
/** The last block that a scout has taken. */
const CLAIMED = 1;
/** Changes when there may be work for a scout that had none. */
const CALLS = 2;
/** The number of the block that a slot holds, or BUSY. */
const STATES = 3;
const BUSY = 0x7fffffff;

export const SLOTS = 16;
/** A scout leaves the blocks this near to the first thread, which would arrive before they were done. */
const LEAD = 3;
const HEADER_WORDS = 32;

export interface Slot {
  readonly bytes: Uint8Array;
  /** Four bytes for each of the block's. JSON that is denser than that is not scanned to its end. */
  readonly runs: Int32Array;
}

/** A multiple of four, so that words are aligned. */
const roomFor = (blockBytes: number): number => (blockBytes + 3) & ~3;

export class Ring {
  readonly memory: Uint8Array;
  readonly blockBytes: number;
  private readonly words: Int32Array;
  private readonly slots: readonly Slot[];

  static bytesFor(blockBytes: number): number {
    return 4 * HEADER_WORDS + SLOTS * 5 * roomFor(blockBytes);
  }

  /** `memory` is all of a shared buffer. */
  constructor(memory: Uint8Array, blockBytes: number) {
    const { buffer } = memory;
    const room = roomFor(blockBytes);
    this.memory = memory;
    this.blockBytes = blockBytes;
    this.words = new Int32Array(buffer, 0, HEADER_WORDS);
    this.slots = Array.from({ length: SLOTS }, (_, index) => {
      const at = 4 * HEADER_WORDS + index * 5 * room;
      return { bytes: new Uint8Array(buffer, at, blockBytes), runs: new Int32Array(buffer, at + room, room) };
    });
  }

  slotOf(block: number): Slot {
    return this.slots[block % SLOTS];
  }

  // For the first thread. Blocks are numbered from 1.

  /** Lets go of all earlier blocks. True if this one has been scouted. */
  reach(block: number): boolean {
    const { words } = this;
    const last = Atomics.exchange(words, REACHED, block);
    // Waking a thread costs a system call, so it is left asleep until there is room for many blocks.
    if (Math.floor((2 * last) / SLOTS) !== Math.floor((2 * block) / SLOTS)) this.call();
    return Atomics.load(words, STATES + (block % SLOTS)) === block;
  }

  call(): void {
    Atomics.add(this.words, CALLS, 1);
    Atomics.notify(this.words, CALLS);
  }

  // For a scout.

  get calls(): number {
    return Atomics.load(this.words, CALLS);
  }

  /** Until there have been more than so many. */
  awaitCall(calls: number): void {
    Atomics.wait(this.words, CALLS, calls);
  }

  /** A block from `first` and before `end`, whose slot is the caller's until it is published; or 0. */
  claim(first: number, end: number): number {
    const { words } = this;
    for (;;) {
      const reached = Atomics.load(words, REACHED);
      const last = Atomics.load(words, CLAIMED);
      const block = Math.max(last + 1, reached + LEAD, first);
      if (block >= Math.min(end, reached + SLOTS)) return 0;
      if (Atomics.compareExchange(words, CLAIMED, last, block) !== last) continue;
      // Another scout may be late with an earlier block of this slot, or this one may be late itself.
      const state = STATES + (block % SLOTS);
      const held = Atomics.load(words, state);
      if (held < block && Atomics.compareExchange(words, state, held, BUSY) === held) return block;
    }
  }

  /** A block that could not be read leaves its slot empty. */
  publish(block: number, isRead: boolean): void {
    Atomics.store(this.words, STATES + (block % SLOTS), isRead ? block : 0);
  }
}
