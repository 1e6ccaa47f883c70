import type { Transform } from "node:stream";
import { joinBytes } from "../../base/bytes.ts";
import { CHUNK_BYTES, type Chunks } from "./chunks.ts";

const ZSTD_MAGIC = 0xfd2fb528;
/** With any last four bits. */
const SKIPPABLE_MAGIC = 0x184d2a50;
const RUN_BLOCK = 1;

export async function* gunzipped(chunks: Chunks): AsyncGenerator<Uint8Array> {
  const { createGunzip } = await import("node:zlib");
  yield* await through(createGunzip({ chunkSize: CHUNK_BYTES }), chunks);
}

/** The runtime's decoder stops after one frame and takes a cut one for whole, so frames are told apart here. */
export async function* unzstded(chunks: Chunks): AsyncGenerator<Uint8Array> {
  const { createZstdDecompress } = await import("node:zlib");
  const source = new Source(chunks[Symbol.asyncIterator]());
  while (await source.hasMore()) {
    const magic = await source.take(4);
    if (numberIn(magic) === ZSTD_MAGIC) {
      const frame = { isWhole: false };
      yield* await through(createZstdDecompress({ chunkSize: CHUNK_BYTES }), frameOf(magic, source, frame));
      if (!frame.isWhole) throw new Error("unexpected end of file");
    } else if (numberIn(magic) >>> 4 === SKIPPABLE_MAGIC >>> 4) {
      for (let left = numberIn(await source.take(4)); left > 0; left -= CHUNK_BYTES) {
        await source.take(Math.min(left, CHUNK_BYTES));
      }
    } else throw new Error("bytes that are not zstd follow a frame");
  }
}

/** As RFC 8878 lays a frame out. */
async function* frameOf(magic: Uint8Array, source: Source, frame: { isWhole: boolean }): AsyncGenerator<Uint8Array> {
  const descriptor = await source.take(1);
  const [flags] = descriptor;
  const isOneSegment = flags >> 5 & 1;
  const rest = 1 - isOneSegment + [0, 1, 2, 4][flags & 3] + [isOneSegment, 2, 4, 8][flags >> 6];
  const parts = [magic, descriptor, await source.take(rest)];
  for (let isLast = false; !isLast;) {
    const head = await source.take(3);
    const bits = numberIn(head);
    isLast = (bits & 1) === 1;
    parts.push(head, await source.take((bits >> 1 & 3) === RUN_BLOCK ? 1 : bits >> 3));
    if (isLast && flags & 4) parts.push(await source.take(4));
    frame.isWhole = isLast;
    yield joinBytes(parts.splice(0));
  }
}

async function through(decoder: Transform, chunks: Chunks): Promise<Chunks> {
  const { pipeline, Readable } = await import("node:stream");
  // A failure reaches whoever reads from the decoder.
  return pipeline(Readable.from(chunks, { objectMode: false }), decoder, () => {});
}

function numberIn(littleEndian: Uint8Array): number {
  return littleEndian.reduceRight((number, byte) => number * 256 + byte, 0);
}

class Source {
  #held: Uint8Array = new Uint8Array();

  constructor(readonly chunks: AsyncIterator<Uint8Array>) {}

  async hasMore(size = 1): Promise<boolean> {
    while (this.#held.length < size) {
      const { done, value } = await this.chunks.next();
      if (done) return false;
      this.#held = joinBytes([this.#held, value]);
    }
    return true;
  }

  async take(size: number): Promise<Uint8Array> {
    if (!await this.hasMore(size)) throw new Error("unexpected end of file");
    const taken = this.#held.subarray(0, size);
    this.#held = this.#held.subarray(size);
    return taken;
  }
}
