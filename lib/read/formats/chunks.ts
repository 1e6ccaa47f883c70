import { joinBytes } from "../../base/formats/bytes.ts";
import { writeAll } from "../../base/files.ts";

/** Small enough that a chunk and the marks of its fields stay in the CPU's cache. */
export const CHUNK_BYTES = 1 << 18;
const CHUNKS_AT_ONCE = 8;

export type Chunks = AsyncIterable<Uint8Array>;

export interface OpenFile {
  readonly path: string;
  readonly file: Deno.FsFile;
  /** To be called as its bytes are used. */
  advance(bytes: number): void;
}

export async function* fileChunks(file: Deno.FsFile): AsyncGenerator<Uint8Array> {
  // A read waits for another thread, so a large file takes fewer and larger ones.
  for (let count = 1;; count = Math.min(2 * count, CHUNKS_AT_ONCE)) {
    const block = new Uint8Array(count * CHUNK_BYTES);
    const size = await file.read(block);
    if (size === null) return;
    for (let at = 0; at < size; at += CHUNK_BYTES) yield block.subarray(at, Math.min(at + CHUNK_BYTES, size));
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

/** Cuts after the last ASCII byte, or else before the last character. */
export function wholeCharacters(bytes: Uint8Array): number {
  return bytes.findLastIndex((byte) => byte < 0x80) + 1 || Math.max(bytes.findLastIndex((byte) => byte >= 0xc0), 0);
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
