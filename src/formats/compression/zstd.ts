// zstd (RFC 8878). fzstd decodes; it is handed one block at a time, so that memory is bounded however well the data
// is compressed, and what it leaves unchecked (lengths, checksums, dictionaries) is checked here.
import { Decompress } from "fzstd";
import { type ByteSource, chunkSource, readFully } from "../byte-source.ts";
import { CompressionError } from "./errors.ts";
import { Xxh64 } from "./xxh64.ts";

const FRAME_MAGIC = 0xfd2fb528;
/** Any low four bits. */
const SKIPPABLE_MAGIC = 0x184d2a50;
const MAX_BLOCK_BYTES = 1 << 17;
/** As zstd's own default. */
export const MAX_WINDOW_BYTES = 1 << 27;
const RUN_BLOCK = 1;

// Bits of a frame's descriptor.
const SINGLE_SEGMENT = 0x20;
const HAS_CHECKSUM = 0x04;
const RESERVED = 0x08;

const damage = (cause: string): Error => new CompressionError("zstd", cause);
const littleEndian = (bytes: Uint8Array): number => bytes.reduceRight((sum, byte) => sum * 256 + byte, 0);

async function take(source: ByteSource, count: number): Promise<Uint8Array> {
  const bytes = new Uint8Array(count);
  if ((await readFully(source, bytes)) < count) throw damage("unexpected end of file");
  return bytes;
}

interface FrameHeader {
  readonly windowBytes: number;
  readonly contentBytes: number | undefined;
  readonly hasChecksum: boolean;
}

async function readHeader(source: ByteSource): Promise<FrameHeader> {
  const [descriptor] = await take(source, 1);
  if (descriptor & RESERVED) throw damage("a reserved bit is set");
  const isSingle = (descriptor & SINGLE_SEGMENT) !== 0;
  const [window = 0] = await take(source, isSingle ? 0 : 1);
  if (littleEndian(await take(source, [0, 1, 2, 4][descriptor & 3])) !== 0) throw damage("it needs a dictionary");
  const size = await take(source, [isSingle ? 1 : 0, 2, 4, 8][descriptor >> 6]);
  const contentBytes = size.length === 0 ? undefined : littleEndian(size) + (size.length === 2 ? 256 : 0);
  const declared = isSingle ? Number.POSITIVE_INFINITY : 2 ** (10 + (window >> 3)) * (1 + (window & 7) / 8);
  const windowBytes = Math.min(declared, contentBytes ?? declared);
  if (windowBytes > MAX_WINDOW_BYTES) throw damage(`its window is past the limit of ${MAX_WINDOW_BYTES} bytes`);
  return { windowBytes, contentBytes, hasChecksum: (descriptor & HAS_CHECKSUM) !== 0 };
}

/**
 * What fzstd is told in place of the frame's header. It holds input back until it has 18 bytes, and fails on a header
 * with no block, so this is padded with empty blocks.
 */
function plainHeader(windowBytes: number): Uint8Array {
  const header = new Uint8Array(18);
  new DataView(header.buffer).setUint32(0, FRAME_MAGIC, true);
  header[5] = Math.max(Math.ceil(Math.log2(windowBytes)) - 10, 0) << 3;
  return header;
}

async function* readFrame(source: ByteSource): AsyncGenerator<Uint8Array> {
  const { windowBytes, contentBytes, hasChecksum } = await readHeader(source);
  const decoded: Uint8Array[] = [];
  const decoder = new Decompress((bytes) => decoded.push(bytes));
  const hash = hasChecksum ? new Xxh64() : undefined;
  decoder.push(plainHeader(windowBytes));
  let total = 0;
  for (let isLast = false; !isLast; ) {
    const header = await take(source, 3);
    const size = littleEndian(header) >> 3;
    if (size > MAX_BLOCK_BYTES) throw damage("a block is too long");
    isLast = (header[0] & 1) === 1;
    const block = new Uint8Array(3 + (((header[0] >> 1) & 3) === RUN_BLOCK ? 1 : size));
    block.set(header);
    if ((await readFully(source, block.subarray(3))) < block.length - 3) throw damage("unexpected end of file");
    try {
      decoder.push(block);
    } catch (error) {
      throw damage(error instanceof Error ? error.message : String(error));
    }
    for (const bytes of decoded.splice(0)) {
      total += bytes.length;
      hash?.update(bytes);
      yield bytes;
    }
  }
  if (total !== (contentBytes ?? total)) throw damage("wrong length");
  if (hash !== undefined && hash.lowWord() !== littleEndian(await take(source, 4))) throw damage("wrong checksum");
}

async function* readFrames(source: ByteSource): AsyncGenerator<Uint8Array> {
  const start = new Uint8Array(4);
  for (let count = await readFully(source, start); count > 0; count = await readFully(source, start)) {
    const magic = count < start.length ? 0 : littleEndian(start);
    if (magic === FRAME_MAGIC) yield* readFrame(source);
    else if (magic >>> 4 !== SKIPPABLE_MAGIC >>> 4) throw damage("what follows a frame is no frame");
    else {
      for (let left = littleEndian(await take(source, 4)); left > 0; left -= MAX_BLOCK_BYTES) {
        await take(source, Math.min(left, MAX_BLOCK_BYTES));
      }
    }
  }
}

export function unzstd(source: ByteSource): ByteSource {
  return chunkSource(readFrames(source), () => {});
}
