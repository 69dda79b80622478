import kernelModule from "#kernel";

export interface Kernel {
  readonly memory: WebAssembly.Memory;
  scan(from: number, end: number): number;
  addToWords(from: number, count: number, a: number, b: number, c: number, d: number): void;
  // See assembly/find.ts.
  findMember(entry: number, a: number, b: number, c: number, d: number, mask: number, most: number): number;
  findPair(a: number, distance: number, b: number, from: number, end: number): number;
}

let compiled: WebAssembly.Module | null | undefined;
const byMemory = new WeakMap<ArrayBufferLike, Kernel>();

/** The kernel in whose window the bytes lie, if they do. */
export function kernelAround(bytes: Uint8Array): Kernel | undefined {
  return byMemory.get(bytes.buffer);
}

/** A kernel with memory of its own, or undefined where WebAssembly, SIMD or the memory is not to be had. */
export function createKernel(): Kernel | undefined {
  if (compiled === null) return undefined;
  try {
    compiled ??= kernelModule();
    // The exports are those of assembly/kernel.ts.
    const kernel = new WebAssembly.Instance(compiled).exports as unknown as Kernel;
    byMemory.set(kernel.memory.buffer, kernel);
    return kernel;
  } catch {
    compiled ??= null;
    return undefined;
  }
}
