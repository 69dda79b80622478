const MAX_BLOCK_BYTES = 256 << 20;

/**
 * Keeps copies of windows for `--slurp`. Blocks double in size, since V8 collects its whole heap after every so many
 * new buffers' bytes, and pages that are never written take no memory.
 */
export class Arena {
  private block = new Uint8Array(0);
  private used = 0;

  copy(bytes: Uint8Array): Uint8Array {
    if (this.used + bytes.length > this.block.length) {
      this.block = new Uint8Array(Math.max(bytes.length, Math.min(this.block.length * 2, MAX_BLOCK_BYTES)));
      this.used = 0;
    }
    const copy = this.block.subarray(this.used, this.used + bytes.length);
    copy.set(bytes);
    this.used += bytes.length;
    return copy;
  }
}
