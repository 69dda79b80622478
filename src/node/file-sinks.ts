// Files that the command writes.
import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from "node:fs";
import { dirname, join } from "node:path";
import type { FileSink } from "../command/system.ts";
import { descriptorSink } from "./descriptors.ts";

const OWNER_ONLY = 0o600;
const PERMISSION_BITS = 0o7777;

export function createFile(path: string): FileSink {
  const fd = openSync(path, "w");
  const close = (): void => closeSync(fd);
  return { write: descriptorSink(fd).write, commit: close, abort: close };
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
    },
    abort(): void {
      close();
      rmSync(temporary, { force: true });
    },
  };
}
