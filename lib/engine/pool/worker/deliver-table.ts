import { basename, dirname } from "node:path";
import { sha256File } from "../../../base/hash.ts";
import { earlyHashOf } from "../../../base/hashing/early-hashes.ts";
import { BASE_EXTENSION, SMALL_BYTES, type Stored } from "../../../cache/stored.ts";
import type { TablePort } from "../../../dag/ports.ts";
import type { TableData } from "../../../table/table.ts";
import { encodeView } from "../../../table/view/format.ts";
import { writeTable } from "../../../table/write.ts";
import type { OutputFile } from "../../executor.ts";
import { takeFile } from "./files.ts";

/** Fewer are copied in a few hundredths of a second, and one file is quicker to read. */
const CELLS_WORTH_A_VIEW = 2 ** 22;

export interface Delivery {
  note(text: string): void;
  /** A view can refer only to tables in the store. */
  readonly areInputsStored: boolean;
}

/** Writes a table at `path`, in a job's folder. */
export async function deliverTable(
  port: TablePort,
  data: TableData,
  path: string,
  { note, areInputsStored }: Delivery,
): Promise<OutputFile> {
  const { rows, notes, view } = await writeTable(data, path, port.columns, {
    copy: (from) => takeFile(from, path, dirname(dirname(path))),
    viewFrom: port.view && areInputsStored ? CELLS_WORTH_A_VIEW : undefined,
  });
  for (const text of notes) note(text);
  if (!view) return { ...await sealed(path), rows };
  const bases = await Promise.all(view.files.map((file) => file === path ? sealed(path) : storedAt(file)));
  Deno.writeTextFileSync(`${path}-view`, encodeView({ ...view, files: bases.map(({ hash }) => hash) }));
  return { ...await sealed(`${path}-view`), rows, bases };
}

async function sealed(path: string): Promise<OutputFile> {
  using file = Deno.openSync(path);
  const { size } = file.statSync();
  // A small file that a power cut tore is noticed, since it is hashed at each use.
  const synced = size > SMALL_BYTES && file.sync();
  const [hash] = await Promise.all([earlyHashOf(path).then((hash) => hash ?? sha256File(path)), synced]);
  return { kind: "table", path, hash, size };
}

function storedAt(path: string): Stored {
  return { kind: "table", hash: basename(path, BASE_EXTENSION), size: Deno.statSync(path).size };
}
