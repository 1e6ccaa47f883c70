import type { Bucket, File, FileMetadata } from "@google-cloud/storage";
import { Buffer } from "node:buffer";
import { createReadStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { UsageError } from "../../base/errors.ts";
import { accessFrom, connect, type GcsAccess } from "./client.ts";
import { downloadObject, readObject } from "./download.ts";
import { explained, statusOf } from "./errors.ts";
import { type RetryOptions, type Try, withRetries } from "../retry.ts";
import { checkedName, type ObjectInfo, type ObjectStore, type TransferOptions, type WriteOptions } from "../store.ts";
import { withTemporaryFile } from "../temporary-file.ts";

const RESUMABLE_FROM_BYTES = 10e6;
const PAGE_SIZE = 1000;

export function parseGcsUrl(url: string): { bucket: string; path: string } {
  const match = /^gs:\/\/([a-z\d][a-z\d._-]*)(?:\/(.*))?$/s.exec(url);
  if (match) return { bucket: match[1], path: match[2] ?? "" };
  throw new UsageError(`${url} names no bucket. Write it like gs://my-bucket/folder, with the bucket in lower case.`);
}

/** Objects in a Google Cloud Storage bucket, under a prefix. */
export class GcsStore implements ObjectStore {
  readonly location: string;
  readonly #bucketName: string;
  readonly #prefix: string;
  readonly #access: GcsAccess;
  readonly #defaults: RetryOptions;
  #bucket?: Promise<Bucket>;

  constructor(location: string, { access, ...defaults }: RetryOptions & { access?: GcsAccess } = {}) {
    const { bucket, path } = parseGcsUrl(location);
    this.location = location.replace(/\/+$/, "");
    this.#bucketName = bucket;
    this.#prefix = path === "" ? "" : path.replace(/\/*$/, "/");
    this.#access = access ?? accessFrom(Deno.env);
    this.#defaults = defaults;
  }

  async stat(name: string): Promise<ObjectInfo | undefined> {
    const metadata = await this.#call(name, (bucket) => metadataOf(this.#file(bucket, name)));
    return metadata && this.#infoOf(metadata);
  }

  get(name: string): Promise<{ bytes: Uint8Array; generation: string } | undefined> {
    return this.#call(name, async (bucket, attempt) => {
      const file = this.#file(bucket, name);
      for (let metadata; (metadata = await metadataOf(file));) {
        try {
          return { bytes: await readObject(file, metadata, attempt), generation: String(metadata.generation) };
        } catch (error) {
          // Replaced since it was looked up: look again.
          if (statusOf(error) !== 404) throw error;
        }
      }
    });
  }

  put(name: string, data: Uint8Array | string, options: WriteOptions = {}): Promise<boolean> {
    const bytes = Buffer.from(data);
    return this.#write(name, bytes.length, () => [bytes], options);
  }

  async upload(name: string, path: string, options: WriteOptions & TransferOptions = {}): Promise<boolean> {
    const { size } = await Deno.stat(path);
    return await this.#write(name, size, () => createReadStream(path, { highWaterMark: 1 << 20 }), options);
  }

  async download(name: string, path: string, options: TransferOptions = {}): Promise<boolean> {
    let found = false;
    const fill = async (temporary: string): Promise<void> => {
      Deno.writeFileSync(temporary, new Uint8Array());
      for (let info; !found && (info = await this.stat(name));) {
        Deno.truncateSync(temporary);
        found = await this.resumeDownload(info, temporary, options);
      }
    };
    await withTemporaryFile(path, fill, (temporary) => found && Deno.renameSync(temporary, path));
    return found;
  }

  /** Completes a file that holds the first bytes of this generation, or none. False when the generation is gone. */
  resumeDownload({ name, generation }: ObjectInfo, path: string, options: TransferOptions = {}): Promise<boolean> {
    return this.#call(name, async (bucket, attempt) => {
      const file = bucket.file(this.#prefix + name, { generation });
      try {
        await downloadObject(file, path, attempt, options.progress);
        return true;
      } catch (error) {
        if (statusOf(error) === 404) return false;
        throw error;
      }
    }, options);
  }

  async *list(prefix = ""): AsyncIterable<ObjectInfo> {
    let pageToken: string | undefined;
    do {
      const query = { prefix: this.#prefix + prefix, autoPaginate: false, maxResults: PAGE_SIZE, pageToken };
      const [files, next] = await this.#call(prefix, (bucket) => bucket.getFiles(query));
      // The console makes a folder by writing an empty object whose name ends in a slash.
      for (const { metadata, name } of files) if (!name.endsWith("/")) yield this.#infoOf(metadata);
      pageToken = (next as { pageToken?: string } | null)?.pageToken;
    } while (pageToken);
  }

  async delete(name: string): Promise<void> {
    await this.#call(name, (bucket) => this.#file(bucket, name).delete({ ignoreNotFound: true }));
  }

  #write(
    name: string,
    size: number,
    read: () => Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
    { ifGeneration, ...options }: WriteOptions & TransferOptions,
  ): Promise<boolean> {
    const writeId = crypto.randomUUID();
    return this.#call(name, async (bucket, attempt) => {
      const file = this.#file(bucket, name);
      const target = file.createWriteStream({
        resumable: size >= RESUMABLE_FROM_BYTES,
        metadata: { contentType: "application/octet-stream", cacheControl: "no-store", metadata: { writeId } },
        preconditionOpts: ifGeneration === undefined ? {} : { ifGenerationMatch: ifGeneration ?? 0 },
      });
      async function* counted(): AsyncIterable<Uint8Array> {
        let done = 0;
        for await (const chunk of read()) {
          yield chunk;
          attempt.reached(done += chunk.length);
          options.progress?.(done, size);
        }
      }
      try {
        await pipeline(counted(), target, { signal: attempt.signal });
        return true;
      } catch (error) {
        if (statusOf(error) !== 412) throw error;
        // When the answer to a write is lost, the retry is refused because of that very write.
        return (await metadataOf(file))?.metadata?.writeId === writeId;
      }
    }, options);
  }

  #call<Result>(
    name: string,
    work: (bucket: Bucket, attempt: Try) => Promise<Result>,
    options: TransferOptions = {},
  ): Promise<Result> {
    const subject = `${this.location}/${name}`;
    return withRetries(subject, async (attempt) => {
      try {
        this.#bucket ??= connect(this.#access).then((storage) => storage.bucket(this.#bucketName));
        return await work(await this.#bucket, attempt);
      } catch (error) {
        throw explained(error, subject, this.#access);
      }
    }, { ...this.#defaults, ...options });
  }

  #file(bucket: Bucket, name: string): File {
    return bucket.file(this.#prefix + checkedName(name));
  }

  #infoOf({ name, size, generation, updated }: FileMetadata): ObjectInfo {
    return {
      name: name!.slice(this.#prefix.length),
      size: Number(size ?? 0),
      generation: String(generation),
      writtenAt: Date.parse(updated ?? ""),
    };
  }
}

async function metadataOf(file: File): Promise<FileMetadata | undefined> {
  try {
    return (await file.getMetadata())[0];
  } catch (error) {
    if (statusOf(error) === 404) return undefined;
    throw error;
  }
}
