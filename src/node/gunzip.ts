// gzip on Node's zlib.
import { createGunzip } from "node:zlib";
import type { ByteSource } from "../formats/byte-source.ts";
import { type NativeFormat, STREAM_OPTIONS, zlibSource } from "./zlib-source.ts";

const GZIP: NativeFormat = {
  name: "gzip",
  createStream: () => createGunzip(STREAM_OPTIONS),
  async isComplete(stream) {
    stream.end();
    await stream.next();
    return stream.failure === undefined;
  },
  loadPortable: async () => (await import("../formats/compression/gzip.ts")).gunzip,
};

export const gunzip = (source: ByteSource): ByteSource => zlibSource(source, GZIP);
