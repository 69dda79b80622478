// Files that the command writes.

import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fstatSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { codeOf } from "../command/messages/exit.ts";
import type { FileSink } from "../command/system.ts";
import { descriptorSink } from "./descriptors.ts";

const OWNER_ONLY = 0o600;
const PERMISSION_BITS = 0o7777;

/** Puts a folder's list of names on the disk, where the system can. */
function syncFolder(folder: string): void {
  let fd: number | undefined;
  try {
    fd = openSync(folder, "r");
    fsyncSync(fd);
  } catch (error) {
    if (codeOf(error) === "EIO") throw error;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

export function createFile(path: string): FileSink {
  const fd = openSync(path, "w");
  const close = (): void => closeSync(fd);
  const sync = (): void => {
    if (!fstatSync(fd).isFile()) return;
    fsyncSync(fd);
    syncFolder(dirname(realpathSync(path)));
  };
  return { write: descriptorSink(fd).write, sync, commit: close, abort: close };
}

/** Writes a temporary file beside the one that `path` leads to, and renames it over that once it is on the disk. */
export function replaceFile(path: string): FileSink {
  const target = realpathSync(path);
  const original = statSync(target);
  if (!original.isFile()) throw new Error("Not a regular file");
  accessSync(target, constants.W_OK);
  const temporary = join(dirname(target), `.bytejq-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  const fd = openSync(temporary, "wx", OWNER_ONLY);
  let isOpen = true;
  const close = (): void => {
    if (isOpen) closeSync(fd);
    isOpen = false;
  };
  return {
    write: descriptorSink(fd).write,
    commit(): void {
      for (const [owner, group] of [
        [-1, original.gid],
        [original.uid, -1],
      ]) {
        try {
          fchownSync(fd, owner, group);
        } catch {
          // Only root may give a file away.
        }
      }
      fchmodSync(fd, original.mode & PERMISSION_BITS);
      fsyncSync(fd);
      close();
      renameSync(temporary, target);
      syncFolder(dirname(target));
    },
    abort(): void {
      close();
      rmSync(temporary, { force: true });
    },
  };
}
