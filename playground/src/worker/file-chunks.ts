const CHUNK_BYTES = 1 << 20;

/** Reading into one buffer, over and over, costs Chromium a fraction of what slices or a plain reader do. */
async function* intoOneBuffer(reader: ReadableStreamBYOBReader): AsyncGenerator<Uint8Array> {
  let buffer = new ArrayBuffer(CHUNK_BYTES);
  for (let isLast = false; !isLast; ) {
    let length = 0;
    while (length < CHUNK_BYTES && !isLast) {
      const { done, value } = await reader.read(new Uint8Array(buffer, length));
      if (value === undefined) return;
      buffer = value.buffer;
      length += value.length;
      isLast = done;
    }
    yield new Uint8Array(buffer, 0, length);
  }
}

async function* asTheyCome(reader: ReadableStreamDefaultReader<Uint8Array>): AsyncGenerator<Uint8Array> {
  for (let read = await reader.read(); !read.done; read = await reader.read()) yield read.value;
}

function readerOf(stream: ReadableStream<Uint8Array>): [ReadableStreamGenericReader, AsyncGenerator<Uint8Array>] {
  try {
    const reader = stream.getReader({ mode: "byob" });
    return [reader, intoOneBuffer(reader)];
  } catch {
    // Not every browser has that mode.
    const reader = stream.getReader();
    return [reader, asTheyCome(reader)];
  }
}

/** A chunk is good until the next is asked for. */
export async function* chunksOf(file: File, onRead: (bytes: number) => void): AsyncGenerator<Uint8Array> {
  const [reader, chunks] = readerOf(file.stream());
  try {
    for await (const chunk of chunks) {
      onRead(chunk.length);
      yield chunk;
    }
  } catch (cause) {
    throw new Error(`Could not read ${file.name}. If it has changed or moved, open it again.`, { cause });
  } finally {
    reader.cancel().catch(() => {});
  }
}
