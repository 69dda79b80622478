import kernelModule from "#kernel";

export interface Kernel {
  readonly memory: WebAssembly.Memory;
  scan(from: number, end: number): number;
}

let compiled: WebAssembly.Module | null | undefined;

/** A kernel with memory of its own, or undefined where WebAssembly, SIMD or the memory is not to be had. */
export function createKernel(): Kernel | undefined {
  if (compiled === null) return undefined;
  try {
    compiled ??= kernelModule();
    // The exports are those of assembly/kernel.ts.
    return new WebAssembly.Instance(compiled).exports as unknown as Kernel;
  } catch {
    compiled ??= null;
    return undefined;
  }
}
