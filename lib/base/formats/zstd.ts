import { Buffer } from "node:buffer";
import { pipeline, Readable } from "node:stream";
import { createZstdDecompress } from "node:zlib";

const [FRAME_MAGIC, SKIPPABLE_MAGIC] = [0xfd2fb528, 0x184d2a5];
const RUN_BLOCK = 1;

/** Unpacks zstd. The runtime's own stream ends in silence after the first frame, or where the input is cut short. */
export async function* unzstd(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const input = new Input(chunks[Symbol.asyncIterator]());
  try {
    do {
      const magic = await input.take(4);
      if (magic.readUInt32LE() >>> 4 === SKIPPABLE_MAGIC) await input.take((await input.take(4)).readUInt32LE());
      else if (magic.readUInt32LE() !== FRAME_MAGIC) throw new Error("not zstd data");
      else yield* pipeline(Readable.from(frame(magic, input), { objectMode: false }), createZstdDecompress(), () => {});
    } while (await input.has(1));
  } finally {
    await input.chunks.return?.();
  }
}

/** The bytes of one frame, whose end is found from the headers of its blocks (RFC 8878). */
async function* frame(magic: Buffer, input: Input): AsyncGenerator<Buffer> {
  const descriptor = await input.take(1);
  const [flags] = descriptor;
  const isSingleSegment = (flags >> 5) & 1;
  const rest = 1 - isSingleSegment + [0, 1, 2, 4][flags & 3] + [isSingleSegment, 2, 4, 8][flags >> 6];
  yield Buffer.concat([magic, descriptor, await input.take(rest)]);
  for (let isLast = 0; !isLast;) {
    const header = await input.take(3);
    const fields = header.readUIntLE(0, 3);
    isLast = fields & 1;
    const checksum = isLast && flags & 4 ? 4 : 0;
    yield Buffer.concat([header, await input.take((((fields >> 1) & 3) === RUN_BLOCK ? 1 : fields >> 3) + checksum)]);
  }
}

class Input {
  #held: Buffer = Buffer.alloc(0);

  constructor(readonly chunks: AsyncIterator<Uint8Array>) {}

  async has(length: number): Promise<boolean> {
    while (this.#held.length < length) {
      const { done, value } = await this.chunks.next();
      if (done) return false;
      this.#held = Buffer.concat([this.#held, value]);
    }
    return true;
  }

  async take(length: number): Promise<Buffer> {
    if (!await this.has(length)) throw new Error("unexpected end of file");
    const taken = this.#held.subarray(0, length);
    this.#held = this.#held.subarray(length);
    return taken;
  }
}
