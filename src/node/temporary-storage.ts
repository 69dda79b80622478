import { closeSync, constants, openSync, readSync, unlinkSync, writeSync } from "node:fs";
import { join } from "node:path";
import { reasonFor } from "../command/messages/exit.ts";
import type { TemporaryStorage } from "../jq-subset/value/huge/spool.ts";
import { StorageError } from "../jq-subset/value/huge/spool.ts";

const OWNER_ONLY = 0o600;
/** Linux can make a file that never has a name. Node does not name the flag, whose other half is O_DIRECTORY. */
const NAMELESS = 0o20000000;

function createNameless(folder: string): number {
  if (process.platform === "linux") {
    try {
      return openSync(folder, NAMELESS | constants.O_DIRECTORY | constants.O_RDWR | constants.O_EXCL, OWNER_ONLY);
    } catch {
      // Not every file system can.
    }
  }
  const path = join(folder, `.bytejq-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  const fd = openSync(path, "wx+", OWNER_ONLY);
  unlinkSync(path);
  return fd;
}

/**
 * A temporary file, for a run's `storage` option: `storage: temporaryStorage`. Only its owner can read it, and it has
 * no name, so no exit leaves it behind. It lies in `folder`, or else in the one that TMPDIR names.
 */
export function temporaryStorage(folder?: string): TemporaryStorage {
  const { TMPDIR, TEMP, TMP } = process.env;
  const place = folder ?? (TMPDIR || TEMP || TMP || "/tmp");
  const reporting = <T>(action: () => T): T => {
    try {
      return action();
    } catch (cause) {
      throw new StorageError(
        `could not use a temporary file in ${place}: ${reasonFor(cause)}; TMPDIR names another folder`,
        { cause },
      );
    }
  };
  const fd = reporting(() => createNameless(place));
  const transfer = (
    move: (fd: number, bytes: Uint8Array, offset: number, length: number, position: number) => number,
    bytes: Uint8Array,
    position: number,
  ): void => {
    for (let done = 0; done < bytes.length; ) {
      const count = move(fd, bytes, done, bytes.length - done, position + done);
      if (count === 0) throw new Error("It has been cut short");
      done += count;
    }
  };
  return {
    write: (bytes, position) => reporting(() => transfer(writeSync, bytes, position)),
    read: (into, position) => reporting(() => transfer(readSync, into, position)),
    close: () => closeSync(fd),
  };
}
