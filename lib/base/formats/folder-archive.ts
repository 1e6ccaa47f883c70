import { createReadStream, createWriteStream } from "node:fs";
import { createRequire } from "node:module";
import { join, sep } from "node:path";
import { pipeline } from "node:stream/promises";
import type * as Tar from "tar-stream";
import { QuiverError } from "../errors.ts";
import { entriesOf, statIfPresent } from "../files.ts";

const CHUNKS = { highWaterMark: 1 << 20 };

function tar(): typeof Tar {
  return createRequire(import.meta.url)("tar-stream") as typeof Tar;
}

/** Streams a folder into a tar file, whose bytes depend only on names, contents and which files are executable. */
export async function packFolder(folder: string, archive: string): Promise<void> {
  const entries = [...walk(folder, "", [])];
  const pack = tar().pack();
  const fill = async (): Promise<void> => {
    for (const [name, { isDirectory, size, mode }] of entries) {
      const header = { name, mtime: new Date(0), mode: isDirectory || (mode ?? 0) & 0o100 ? 0o755 : 0o644 };
      if (isDirectory) pack.entry({ ...header, type: "directory" });
      else await pipeline(createReadStream(join(folder, name), CHUNKS), pack.entry({ ...header, size }));
    }
    pack.finalize();
  };
  await Promise.all([fill(), pipeline(pack, createWriteStream(archive))]);
}

/** Makes `folder` from what `packFolder` wrote. */
export async function unpackFolder(archive: string, folder: string): Promise<void> {
  Deno.mkdirSync(folder, { recursive: true });
  const extract = tar().extract();
  const drain = async (): Promise<void> => {
    for await (const entry of extract) {
      const { name, type, mode } = entry.header;
      const path = join(folder, name);
      if (!path.startsWith(folder + sep)) throw new QuiverError(`${archive} names ${name}, outside its folder.`);
      if (type === "directory") {
        Deno.mkdirSync(path);
        entry.resume();
      } else await pipeline(entry, createWriteStream(path, { mode }));
    }
  };
  await Promise.all([drain(), pipeline(createReadStream(archive, CHUNKS), extract)]);
}

/** A link counts as what it leads to, since that may be gone when the folder is next used. */
function* walk(root: string, name: string, above: readonly string[]): Generator<[string, Deno.FileInfo]> {
  const folder = join(root, name);
  const real = Deno.realPathSync(folder);
  if (above.includes(real)) throw new QuiverError(`${folder} is a link to a folder that holds it. Remove the link.`);
  for (const child of entriesOf(folder).map((entry) => join(name, entry.name)).sort()) {
    const info = statIfPresent(join(root, child));
    if (!info?.isFile && !info?.isDirectory) {
      const fault = info ? "neither a file nor a folder" : "a link that leads nowhere";
      throw new QuiverError(`${join(root, child)} cannot be stored: it is ${fault}. Remove it from the folder.`);
    }
    yield [child, info];
    if (info.isDirectory) yield* walk(root, child, [...above, real]);
  }
}
