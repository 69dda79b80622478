import type { TemporaryStorage } from "bytejq";

/** Enough for a huge input, the records around it, and a table that waits for its header. */
const FILES = 4;

/** Temporary files for the library, which asks for one synchronously. A browser cannot open one so, hence the pool. */
export class StoragePool {
  private readonly free: FileSystemSyncAccessHandle[];

  private constructor(free: FileSystemSyncAccessHandle[]) {
    this.free = free;
  }

  /** Undefined if the browser refuses. The library then keeps all in memory. */
  static async open(folder: FileSystemDirectoryHandle): Promise<StoragePool | undefined> {
    const openFile = async (_: unknown, index: number) =>
      (await folder.getFileHandle(`spool-${index}`, { create: true })).createSyncAccessHandle();
    try {
      return new StoragePool(await Promise.all(Array.from({ length: FILES }, openFile)));
    } catch {
      return undefined;
    }
  }

  readonly take = (): TemporaryStorage => {
    const file = this.free.pop();
    if (file === undefined) throw new Error(`the query needs more than ${FILES} temporary files at once`);
    return {
      write(bytes, at) {
        if (file.write(bytes, { at }) !== bytes.length) throw new Error("the browser has no more room for this page");
      },
      read(into, at) {
        if (file.read(into, { at }) !== into.length) throw new Error("the file has been cut short");
      },
      close: () => {
        file.truncate(0);
        this.free.push(file);
      },
    };
  };
}
