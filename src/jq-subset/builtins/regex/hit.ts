/** A match. Offsets count UTF-16 units of the whole text. */
export interface Hit {
  readonly start: number;
  readonly end: number;
  /** The whole match, and then each capture. */
  readonly texts: readonly (string | undefined)[];
  /** Where each of `texts` starts, if that was asked for. */
  readonly starts: readonly number[] | undefined;
}

/** The first match that starts at `from` or later, with `\G` at `from`. */
export interface Finder {
  find(text: string, from: number, withStarts: boolean): Hit | undefined;
}
