/** What a flag that takes a size says of anything else. */
export function sizeComplaint(flag: string): string {
  return `${flag} takes a number of bytes, with K, M or G for powers of 1024 (e.g. ${flag} 256M)`;
}

/** The bytes in `512`, `64k` or `2G`; undefined for any other form. */
export function parseSize(text: string): number | undefined {
  const size = /^(\d+)([KMG]?)$/.exec(text.toUpperCase());
  return size === null ? undefined : Number(size[1]) * 1024 ** ["", "K", "M", "G"].indexOf(size[2]);
}
