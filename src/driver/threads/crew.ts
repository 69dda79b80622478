// What the driver needs of other threads. src/node/threads has them.

import type { Eventually } from "../../formats/byte-source.ts";
import type { Use } from "../../jq-subset/value/huge/uses.ts";
import type { Position } from "../../tokenizer/json-error.ts";
import type { Tally } from "../tally.ts";
import type { Cut } from "./cuts.ts";

/** What is to be done with each record of a part. Plain data. */
export interface Task {
  /** Whose records they are: the query's own inputs, those of `inputs`, or a huge container's rows. */
  readonly of: "records" | "inputs" | "rows";
  /** The RowWork to run on each, if any. */
  readonly stage: number | undefined;
  /** How much of each result is handed on to the first thread. Undefined if the results are outputs. */
  readonly uses: readonly Use[] | undefined;
  /** The previews to run on each that is handed on. */
  readonly previews: readonly number[];
}

/** The first byte of a slot is set once its result is no longer wanted. The rest are for the order's bytes. */
export const CANCELLED = 0;
export const SLOT_HEADER_BYTES = 8;

export interface Order {
  readonly task: Task;
  readonly name: string | undefined;
  /** The part is in this file, or else is these bytes, in shared memory. */
  readonly handle: unknown;
  readonly bytes: Uint8Array | undefined;
  /** Its place in the file; undefined for all of that. */
  readonly stretch: { readonly from: number; readonly to: number } | undefined;
  readonly isInArray: boolean;
  /** What the first thread's writer has shared. */
  readonly shared: unknown;
  /** Shared memory for the result's bytes. */
  readonly slot: Uint8Array;
}

/** A run of the query that failed. */
export interface Note {
  /** How much output came before it. */
  readonly at: number;
  /** From the part's start. */
  readonly line: number;
  /** The error as JSON. */
  readonly error: string;
  readonly note: string | undefined;
}

export interface PartDone extends Pick<Tally, "lastFailed" | "lastTruthy" | "skipped"> {
  readonly kind: "done";
  /** The slot holds this many bytes of results, then the rejected lines, and then a parcel. */
  readonly length: number;
  readonly rejectedLength: number;
  readonly parcelLength: number;
  /** The keys of the parcel's shapes. */
  readonly shapes: readonly string[][];
  readonly notes: readonly Note[];
  /** For each result that is handed on, the line of its record, from the part's start. */
  readonly lines: Int32Array;
  /** Where a stretch ends, as if it started at line 1, column 1. */
  readonly end: Position;
  /** Whether invalid UTF-8 has been met, and whether any has been used. */
  readonly invalidUtf8: "none" | "met" | "used";
}

/**
 * Anything out of the ordinary makes a part "undone": the first thread then reads it in order, and deals with that as
 * it always does. It is "too-large" if it had too much output, and "past-limit" at any other limit.
 */
export type PartResult = PartDone | { readonly kind: "undone" | "too-large" | "past-limit" };

export interface Ticket {
  result: PartResult | undefined;
}

/** What scouts are to read, and how. Plain data. */
export interface Brief {
  readonly handle: unknown;
  /** The numbers of the file's first block, and of the one after its last whole one. */
  readonly firstBlock: number;
  readonly endBlock: number;
  /** Where a root is likely to start, and how many containers are open there. */
  readonly cut: Cut;
  readonly depth: number;
  readonly unwrap: boolean;
  readonly stripPrefix: boolean;
}

export interface Crew {
  /** How many threads there may be, besides the first. */
  readonly most: number;
  /** Starts workers until there are this many, or as many as there may be. */
  grow(count: number, leavesCore: boolean): void;
  /** How many workers have been started. */
  readonly size: number;
  /** Takes in the results that have come, and gives the lightest load of any thread that is ready; or else Infinity. */
  poll(): number;
  /** Gives the order to that thread, whose load is the greater by `weight` until it is done. */
  post(order: Order, weight: number): Ticket;
  /** Waits for news from any thread, but not for long. */
  wait(): Eventually<unknown>;
  /** Starts scouts on that ring, until there are this many or no cores are left. `grow` takes their cores from them. */
  growScouts(count: number, ring: Uint8Array): void;
  /** How many are running. */
  readonly scouts: number;
  tellScouts(brief: Brief): void;
  allocate(length: number): Uint8Array;
  /** As `into.set(bytes)`, which is slow on shared memory. */
  copy(from: ArrayBufferView, into: ArrayBufferView): void;
  close(): void;
}
