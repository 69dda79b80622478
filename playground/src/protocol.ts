// What the page and its workers say to each other.
import type { PathDescription } from "bytejq";

/** How a file is divided into records. The names are those of the library's options. */
export interface Reading {
  readonly unwrap: boolean;
  readonly stripPrefix: boolean;
  readonly skipInvalid: boolean;
}

export const MODES = ["each", "slurp", "null"] as const;

export interface QuerySpec {
  readonly text: string;
  /** What `.` is: each record, an array of them all, or null. */
  readonly mode: (typeof MODES)[number];
}

export interface Input {
  readonly file: File;
  readonly reading: Reading;
}

export type SaveFormat = "jsonl" | "csv";

export interface Jobs {
  readonly describe: Input;
  readonly preview: Input & { readonly query: QuerySpec; readonly indent: boolean };
  readonly save: Input & {
    readonly query: QuerySpec;
    readonly format: SaveFormat;
    /** Without one, the result comes back as a Blob. */
    readonly target: FileSystemFileHandle | undefined;
  };
}

/** Values come as their JSON text, which keeps every digit of a number. */
export interface PathRow extends Omit<PathDescription, "min" | "max" | "top"> {
  readonly min: string | null;
  readonly max: string | null;
  readonly top: readonly { readonly value: string; readonly count: number; readonly truncated?: true }[];
}

/** What each kind of job has to show, while it runs or at its end. */
export interface Findings {
  readonly describe: { readonly rows: readonly PathRow[]; readonly isWhole: boolean };
  readonly preview: { readonly text: string; readonly count: number; readonly isCut: boolean };
  readonly save: Blob;
}

export type JobKind = keyof Jobs;

export interface Request<Kind extends JobKind = JobKind> {
  readonly kind: Kind;
  readonly job: Jobs[Kind];
  /** For the worker's temporary files, if the browser has room for any. */
  readonly scratch: FileSystemDirectoryHandle | undefined;
}

/** Things that did not end the run. */
export interface Mishaps {
  count: number;
  first: string;
}

export interface Progress {
  bytesRead: number;
  milliseconds: number;
  results: number;
  readonly badLines: Mishaps;
  readonly queryErrors: Mishaps;
}

export type Failure =
  | { readonly kind: "syntax"; readonly message: string; readonly from: number; readonly to: number }
  | { readonly kind: "other"; readonly message: string };

export type Report<Kind extends JobKind = JobKind> =
  | { readonly kind: "found"; readonly found: Findings[Kind] }
  | { readonly kind: "progress"; readonly progress: Progress }
  | { readonly kind: "end"; readonly progress: Progress; readonly failure: Failure | undefined };
