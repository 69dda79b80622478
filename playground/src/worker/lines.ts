// Compact JSON has one result on each line.
export const LINE_FEED = 0x0a;

export function countLines(bytes: Uint8Array): number {
  let count = 0;
  for (let at = bytes.indexOf(LINE_FEED); at >= 0; at = bytes.indexOf(LINE_FEED, at + 1)) count++;
  return count;
}

/** The start of an output that comes in chunks. */
export class Head {
  private readonly room: Uint8Array;
  private length = 0;
  /** Whether more came than there was room for. */
  isCut = false;

  constructor(size: number) {
    this.room = new Uint8Array(size);
  }

  get bytes(): Uint8Array {
    return this.room.subarray(0, this.length);
  }

  add(chunk: Uint8Array): void {
    const part = chunk.subarray(0, this.room.length - this.length);
    this.room.set(part, this.length);
    this.length += part.length;
    this.isCut ||= part.length < chunk.length;
  }
}
