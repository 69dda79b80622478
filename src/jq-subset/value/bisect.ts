/** The last index below `length` for which `holds` does, or -1. It must hold for all before that, too. */
export function lastWhere(length: number, holds: (index: number) => boolean): number {
  let low = -1;
  for (let high = length; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (holds(middle)) low = middle;
    else high = middle;
  }
  return low;
}
