import { joinBytes } from "../../base/bytes.ts";
import { writeAll } from "../../base/files.ts";

/** Small enough that a chunk and the marks of its fields stay in the CPU's cache. */
export const CHUNK_BYTES = 1 << 18;

export type Chunks = AsyncIterable<Uint8Array>;

export async function* fileChunks(path: string): AsyncGenerator<Uint8Array> {
  using file = await Deno.open(path);
  for (;;) {
    const chunk = new Uint8Array(CHUNK_BYTES);
    const size = await file.read(chunk);
    if (size === null) return;
    yield chunk.subarray(0, size);
  }
}

/** The same bytes, in chunks that are full but for the last. There is always one. */
export async function* fullChunks(chunks: Chunks): AsyncGenerator<Uint8Array> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    parts.push(chunk);
    if ((size += chunk.length) < CHUNK_BYTES) continue;
    yield joinBytes(parts.splice(0));
    size = 0;
  }
  yield joinBytes(parts);
}

/** Shows each chunk to `watch` on its way. */
export async function* watched(chunks: Chunks, watch: (chunk: Uint8Array) => void): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    watch(chunk);
    yield chunk;
  }
}

export async function saveChunks(chunks: Chunks, path: string): Promise<void> {
  using file = Deno.openSync(path, { write: true });
  for await (const chunk of chunks) writeAll(file, chunk);
}
