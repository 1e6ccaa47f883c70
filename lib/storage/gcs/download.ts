import type { File, FileMetadata } from "@google-cloud/storage";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { joinBytes } from "../../base/formats/bytes.ts";
import { writeAll } from "../../base/files.ts";
import { chunksOf } from "../http/body.ts";
import { discard, send } from "../http/request.ts";
import { TransientError, type Try } from "../retry.ts";
import type { TransferOptions } from "../store.ts";

/** Reads into memory the generation of an object that `metadata` describes. */
export async function readObject(object: File, metadata: FileMetadata, attempt: Try): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let done = 0;
  for await (const chunk of contentsOf(object, metadata, 0, attempt.signal)) {
    attempt.reached(done += chunk.length);
    chunks.push(chunk);
  }
  if (!await hasChecksum(chunks, object, metadata)) throw mismatch(object);
  return joinBytes(chunks);
}

/** Appends to `path` the part of one generation of an object that it lacks, and checks the whole. */
export async function downloadObject(
  object: File,
  path: string,
  attempt: Try,
  progress: TransferOptions["progress"],
): Promise<void> {
  const [metadata] = await object.getMetadata();
  const size = isUnpacked(metadata) ? undefined : Number(metadata.size ?? 0);
  using file = Deno.openSync(path, { create: true, append: true });
  if (size === undefined) file.truncateSync();
  let done = file.statSync().size;
  if (size === undefined || done < size) {
    for await (const chunk of contentsOf(object, metadata, done, attempt.signal)) {
      attempt.reached(done += chunk.length);
      writeAll(file, chunk);
      progress?.(done, size);
    }
  }
  if (size === undefined || await hasChecksum(createReadStream(path, { highWaterMark: 1 << 20 }), object, metadata)) {
    return;
  }
  file.truncateSync();
  throw mismatch(object);
}

// The client's own read stream prints a listener warning for every object and takes no signal.
async function* contentsOf(
  { storage, bucket, name }: File,
  { generation }: FileMetadata,
  start: number,
  signal: AbortSignal,
): AsyncIterable<Uint8Array> {
  const url = new URL(`${storage.baseUrl}/b/${bucket.name}/o/${encodeURIComponent(name)}`);
  url.search = `alt=media&generation=${generation}`;
  const credentials = Object.fromEntries(await storage.authClient.getRequestHeaders());
  const response = await send(url, { credentials, signal, headers: start > 0 ? { range: `bytes=${start}-` } : {} });
  if (!response.ok) {
    await discard(response);
    throw Object.assign(new Error(response.statusText), { status: response.status });
  }
  yield* chunksOf(response, () => new TransientError(`The download of gs://${bucket.name}/${name} broke off.`));
}

/** An object stored with gzip encoding is unpacked on the way, so its size, offsets and sums do not apply. */
function isUnpacked({ contentEncoding }: FileMetadata): boolean {
  return contentEncoding === "gzip";
}

async function hasChecksum(
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  object: File,
  metadata: FileMetadata,
): Promise<boolean> {
  if (isUnpacked(metadata)) return true;
  const { md5Hash, crc32c } = metadata;
  // MD5 is native and so much the faster, but objects uploaded in parts have only a CRC.
  const sum = md5Hash ? createHash("md5") : object.crc32cGenerator();
  for await (const chunk of chunks) sum.update(Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length));
  return "digest" in sum ? sum.digest("base64") === md5Hash : !crc32c || sum.validate(crc32c);
}

function mismatch({ bucket, name }: File): TransientError {
  return new TransientError(`The copy of gs://${bucket.name}/${name} does not match its checksum.`);
}
