// zstd on Node's own decoder, which it has from 22.15 on.
import zlib from "node:zlib";
import type { Decoder } from "../formats/compression/unpack.ts";
import { type DrivenStream, type NativeFormat, STREAM_OPTIONS, zlibSource } from "./zlib-source.ts";

type CreateStream = (options: typeof STREAM_OPTIONS) => ReturnType<NativeFormat["createStream"]>;

const PROBE_TEXT = Buffer.from("whole");
/** A frame of one raw block. */
const PROBE = Uint8Array.of(
  0x28,
  0xb5,
  0x2f,
  0xfd,
  0x20,
  PROBE_TEXT.length,
  (PROBE_TEXT.length << 3) | 1,
  0,
  0,
  ...PROBE_TEXT,
);

/** Some versions take data that is cut for whole. One more frame comes out right only if the last one had ended. */
async function isComplete(stream: DrivenStream): Promise<boolean> {
  stream.write(PROBE);
  const chunks: Uint8Array[] = [];
  for (let chunk = await stream.next(); chunk !== undefined; chunk = await stream.next()) chunks.push(chunk);
  return stream.failure === undefined && PROBE_TEXT.equals(Buffer.concat(chunks));
}

const loadPortable: NativeFormat["loadPortable"] = async () => (await import("../formats/compression/zstd.ts")).unzstd;

export async function loadUnzstd(): Promise<Decoder> {
  // Node 20's types do not have it.
  const create = (zlib as { createZstdDecompress?: CreateStream }).createZstdDecompress;
  if (create === undefined) return loadPortable();
  const format: NativeFormat = { name: "zstd", createStream: () => create(STREAM_OPTIONS), isComplete, loadPortable };
  return (source) => zlibSource(source, format);
}
