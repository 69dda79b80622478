// The work that has been shared out, in the order of its results. This thread's own pieces wait in the same line, since
// their output can be written only in its turn.
import type { Crew } from "./crew.ts";

/** How many orders a thread has at most, so that it never waits for the next. */
export const DEPTH = 2;
const LEAST_RESERVE = DEPTH + 1;
const MOST_RESERVE = 10;

/** Decides who gets the next piece of work. */
export class Line<Piece extends { readonly posted: unknown }> {
  readonly pieces: Piece[] = [];
  private readonly crew: Crew;
  /** How many pieces of its own this thread keeps ahead of an order, to be busy until that is done. */
  private reserve = LEAST_RESERVE;
  private hasHadTurn = false;

  constructor(crew: Crew) {
    this.crew = crew;
  }

  /** Until the first order's turn, this thread keeps so many pieces ahead of it. */
  giveHeadStart(pieces: number): void {
    if (!this.hasHadTurn) this.reserve = pieces;
  }

  private get hasReserve(): boolean {
    let own = 0;
    for (const { posted } of this.pieces) if (posted === undefined) own++;
    return own >= this.reserve;
  }

  /** Whether there is any call for another piece. */
  get wantsMore(): boolean {
    const { crew } = this;
    return this.pieces.length < 2 * this.reserve + (DEPTH + 1) * crew.size && (crew.poll() < DEPTH || !this.hasReserve);
  }

  /** Whether the next piece should go to another thread. */
  get isForCrew(): boolean {
    const load = this.crew.poll();
    return load < DEPTH && (this.hasReserve || (load === 0 && this.pieces.length + LEAST_RESERVE >= this.reserve));
  }

  /** An order's turn has come. */
  noteTurn(isDone: boolean): void {
    this.hasHadTurn = true;
    this.reserve = Math.max(LEAST_RESERVE, Math.min(this.reserve + (isDone ? -0.25 : 1), MOST_RESERVE));
  }
}
