import { createHash, hash } from "node:crypto";

const CHUNK_BYTES = 1 << 20;
const SOON_DONE_BYTES = 1 << 23;

export function sha256(data: string | Uint8Array): string {
  return hash("sha256", data);
}

/** Small enough to stay in the processor's cache between being read and being hashed. */
let buffer: Uint8Array | undefined;

/** For a file that is soon done. It spares each chunk the trip to another thread. */
export function sha256FileSync(path: string): string {
  using file = Deno.openSync(path);
  const hashing = createHash("sha256");
  buffer ??= new Uint8Array(2 ** 18);
  for (let read; (read = file.readSync(buffer)) !== null;) hashing.update(buffer.subarray(0, read));
  return hashing.digest("hex");
}

export async function sha256File(path: string): Promise<string> {
  if (Deno.statSync(path).size <= SOON_DONE_BYTES) return sha256FileSync(path);
  using file = await Deno.open(path);
  const hashing = createHash("sha256");
  let [chunk, next] = [new Uint8Array(CHUNK_BYTES), new Uint8Array(CHUNK_BYTES)];
  for (let read = await file.read(chunk); read !== null; [chunk, next] = [next, chunk]) {
    // Another thread reads on meanwhile.
    const reading = file.read(next);
    hashing.update(chunk.subarray(0, read));
    read = await reading;
  }
  return hashing.digest("hex");
}
