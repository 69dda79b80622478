import type { ByteSource } from "../formats/byte-source.ts";
import { causeOf } from "./failure.ts";
import type { Report } from "./messages/report.ts";

/** A file that could be opened has failed to be read. */
export class ReadError extends Error {}

function fail(error: unknown): never {
  throw new ReadError(causeOf(error));
}

function attempt<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    fail(error);
  }
}

/** Tells `report` of the bytes that are read, and fails with a ReadError. Closing it leaves `source` open. */
export function watched(source: ByteSource, report: Report): ByteSource {
  const { size, readAt } = source;
  const note = (count: number): number => {
    report.advance(count);
    return count;
  };
  return {
    size,
    read(into) {
      const count = attempt(() => source.read(into));
      return typeof count === "number" ? note(count) : count.then(note, fail);
    },
    readAt: readAt && ((into, position) => attempt(() => readAt(into, position))),
    close() {},
  };
}
