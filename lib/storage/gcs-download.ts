import type { File } from "@google-cloud/storage";
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { addAbortSignal } from "node:stream";
import { writeAll } from "../base/files.ts";
import { TransientError, type Try } from "./retry.ts";
import type { TransferOptions } from "./store.ts";

/** Appends to `path` the part of one generation of an object that it lacks, and checks the whole. */
export async function downloadObject(
  object: File,
  path: string,
  attempt: Try,
  progress: TransferOptions["progress"],
): Promise<void> {
  const [{ size: stated, contentEncoding, md5Hash, crc32c }] = await object.getMetadata();
  // An object stored with gzip encoding is unpacked on the way, so its size, offsets and sums do not apply.
  const size = contentEncoding === "gzip" ? undefined : Number(stated ?? 0);
  using file = Deno.openSync(path, { create: true, append: true });
  if (size === undefined) file.truncateSync();
  let done = file.statSync().size;
  if (size === undefined || done < size) {
    const stream = object.createReadStream(done > 0 ? { start: done } : { validation: false });
    for await (const chunk of addAbortSignal(attempt.signal, stream)) {
      attempt.reached(done += chunk.length);
      writeAll(file, chunk);
      progress?.(done, size);
    }
  }
  if (size === undefined) return;
  const subject = `gs://${object.bucket.name}/${object.name}`;
  if (done < size) throw new TransientError(`The transfer of ${subject} broke off.`);
  if (done > size || !await hasChecksum(path, object, md5Hash, crc32c)) {
    file.truncateSync();
    throw new TransientError(`The copy of ${subject} does not match its checksum.`);
  }
}

// MD5 is native and so much the faster, but objects uploaded in parts have only a CRC.
async function hasChecksum(path: string, object: File, md5?: string, crc?: string): Promise<boolean> {
  const sum = md5 ? createHash("md5") : object.crc32cGenerator();
  for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20 })) sum.update(chunk);
  return "digest" in sum ? sum.digest("base64") === md5 : !crc || sum.validate(crc);
}
