import { resolve } from "node:path";
import { UsageError } from "../base/errors.ts";
import { FolderStore } from "./folder-store.ts";
import { GcsStore } from "./gcs/store.ts";
import type { RetryOptions } from "./retry.ts";
import type { ObjectStore } from "./store.ts";

/** The store in a folder or at `gs://bucket/prefix`. Nothing is created or contacted until it is used. */
export function openStore(location: string, options?: RetryOptions): ObjectStore {
  if (location.startsWith("gs://")) return new GcsStore(location, options);
  const scheme = /^[a-z][a-z\d+.-]*:\/\//i.exec(location);
  if (!scheme) return new FolderStore(resolve(location));
  throw new UsageError(`A store cannot be at ${scheme[0]}. Give a folder or gs://bucket/prefix.`);
}
