import { SplittingScanner } from "../../tokenizer/splitting-scanner.ts";

/** A scanner has 6 MB of WebAssembly memory, which is slow to get and slow to be freed. */
const idle: SplittingScanner[] = [];
const MAX_IDLE = 4;

/** The scanners that one evaluation uses. */
export class Scanners {
  private readonly borrowed: SplittingScanner[] = [];

  readonly borrow = (): SplittingScanner => {
    const scanner = idle.pop() ?? new SplittingScanner();
    this.borrowed.push(scanner);
    return scanner;
  };

  get useKernel(): boolean {
    return this.borrowed.every((scanner) => scanner.usesSimd);
  }

  /** Another evaluation may take them at once. */
  giveBack(): void {
    for (const scanner of this.borrowed.splice(0)) {
      // The listener would keep this evaluation's state alive.
      scanner.watchUtf8(undefined);
      if (idle.length < MAX_IDLE) idle.push(scanner);
    }
  }
}
