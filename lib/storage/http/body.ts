import { pipeline, Readable, type Transform } from "node:stream";
import { createGunzip, createInflate, createInflateRaw } from "node:zlib";
import { messageOf, QuiverError } from "../../base/errors.ts";
import { unzstd } from "../../base/formats/zstd.ts";

type Chunks = AsyncIterable<Uint8Array>;

const DECODERS = new Map<string, (chunks: Chunks) => Chunks>([
  ["gzip", (chunks) => through(chunks, createGunzip())],
  ["x-gzip", (chunks) => through(chunks, createGunzip())],
  ["deflate", inflated],
  ["br", (chunks) => (ReadableStream.from(chunks) as ReadableStream).pipeThrough(new DecompressionStream("brotli"))],
  ["zstd", unzstd],
]);

/** Names that servers put in Content-Encoding by mistake, and that leave the bytes as they are. */
const NO_CODING = /^(identity|none|binary|utf-?8|)$/;

/** The codings that a body has been through, in order. */
export function codingsOf(headers: Headers): string[] {
  return (headers.get("content-encoding") ?? "").toLowerCase().split(",").map((name) => name.trim())
    .filter((name) => !NO_CODING.test(name));
}

/** The body of a response, unpacked. A connection that ends before the body does throws `broken()`. */
export async function* chunksOf(response: Response, broken: () => Error): Chunks {
  // Having been told to ask for no encoding, fetch undoes none, but some servers use one all the same.
  const codings = codingsOf(response.headers);
  const sent = `${URL.parse(response.url)?.host} sent a body with Content-Encoding: ${codings.join(", ")}`;
  if (!codings.every((name) => DECODERS.has(name))) {
    await response.body?.cancel().catch(() => {});
    throw new QuiverError(`${sent}, which Quiver cannot unpack. Download and unpack the file, and give its path.`);
  }
  let isBroken = false;
  async function* received(): Chunks {
    try {
      yield* response.body ?? [];
    } catch (error) {
      isBroken = true;
      throw error;
    }
  }
  try {
    yield* codings.reduceRight((chunks, name) => DECODERS.get(name)!(chunks), received());
  } catch (cause) {
    // With no stated end, a body that was cut short looks whole until it is unpacked.
    const hasEnd = response.headers.has("content-length") || response.headers.has("transfer-encoding");
    if (isBroken || !hasEnd) throw broken();
    throw new QuiverError(`${sent}, but it is not valid: ${messageOf(cause)}. Tell the server's owner.`, { cause });
  }
}

// A failure reaches whoever reads from the last stream.
function through(chunks: Chunks, decoder: Transform): Chunks {
  return pipeline(Readable.from(chunks, { objectMode: false }), decoder, () => {});
}

/** RFC 9110 asks for zlib's wrapper around "deflate", and notes that some servers leave it out. */
async function* inflated(chunks: Chunks): Chunks {
  const iterator = chunks[Symbol.asyncIterator]();
  const { value: first = new Uint8Array() } = await iterator.next();
  async function* all(): Chunks {
    yield first;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  yield* through(all(), (first[0] & 0x0f) === 8 ? createInflate() : createInflateRaw());
}
