// Temporary folders in the browser's private file system. They hold the user's data, so none may outlive its use for
// long: each is guarded by a lock, which a closed tab gives up, and whatever has no lock is swept away.

const PARENT = "bytejq-playground";
/** An ended worker may hold its files open for about two seconds more. */
const RELEASE_MILLISECONDS = 3000;

export interface Scratch {
  readonly folder: FileSystemDirectoryHandle;
  release(): void;
}

const parent = async () => (await navigator.storage.getDirectory()).getDirectoryHandle(PARENT, { create: true });

export async function sweep(): Promise<void> {
  try {
    const folder = await parent();
    const names: string[] = [];
    for await (const name of folder.keys()) names.push(name);
    const remove = (name: string) =>
      navigator.locks.request(
        name,
        { ifAvailable: true },
        (lock) => lock && folder.removeEntry(name, { recursive: true }),
      );
    await Promise.allSettled(names.map(remove));
  } catch {
    // The browser gives this page no files.
  }
}

/** Undefined if the browser gives this page no files, as in some private windows. */
export async function newScratch(): Promise<Scratch | undefined> {
  try {
    const name = crypto.randomUUID();
    const unlock = await new Promise<() => void>((locked, refused) => {
      navigator.locks.request(name, () => new Promise<void>(locked)).catch(refused);
    });
    return {
      folder: await (await parent()).getDirectoryHandle(name, { create: true }),
      release() {
        unlock();
        setTimeout(sweep, RELEASE_MILLISECONDS);
      },
    };
  } catch {
    return undefined;
  }
}
