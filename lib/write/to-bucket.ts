import { join } from "node:path";
import { QuiverError } from "../base/errors.ts";
import { sha256 } from "../base/hash.ts";
import { openStore } from "../storage/open-store.ts";
import type { ObjectInfo, ObjectStore, TransferOptions } from "../storage/store.ts";
import { filesIn, listingName, listingText, requireOwnFiles, SUCCESS } from "./listing.ts";

/** An object appears whole. A bucket has no folders to rename, so there one is whole once it holds `_SUCCESS`. */
export async function upload(made: string, url: string, options: TransferOptions): Promise<void> {
  const { store, name } = locate(url);
  if (!Deno.statSync(made).isDirectory) return void await store.upload(name, made, options);
  const before = (await objectsUnder(store, name)).map((object) => object.name.slice(name.length + 1));
  const after = filesIn(made).filter((file) => file !== SUCCESS);
  const listing = await store.get(listingName(name));
  requireOwnFiles(url, before, listing && new TextDecoder().decode(listing.bytes));
  await store.put(listingName(name), listingText([...before, ...after]));
  await store.delete(`${name}/${SUCCESS}`);
  for (const [index, file] of after.entries()) {
    await store.upload(`${name}/${file}`, join(made, file), { signal: options.signal, log: options.log });
    options.log?.(`Uploaded ${file} (${index + 1} of ${after.length}).`);
  }
  for (const file of new Set(before).difference(new Set(after))) await store.delete(`${name}/${file}`);
  await store.put(`${name}/${SUCCESS}`, "");
}

/** Changes when an object at or under `url` is removed or written. */
export async function stateInBucket(url: string): Promise<string> {
  const { store, name } = locate(url);
  const objects = [await store.stat(name), ...await objectsUnder(store, name)];
  return sha256(JSON.stringify(objects.map((object) => object && [object.name, object.generation])));
}

function locate(url: string): { store: ObjectStore; name: string } {
  const [, above, name] = /^(\w+:\/\/.+)\/([^/]+)$/.exec(url) ?? [];
  if (!name) throw new QuiverError(`${url} names a whole bucket. Give a name in it: ${url}/results.`);
  return { store: openStore(above), name };
}

function objectsUnder(store: ObjectStore, name: string): Promise<ObjectInfo[]> {
  return Array.fromAsync(store.list(`${name}/`));
}
