/** What the `write` task does: it makes the whole result in scratch, and then puts it in its place. */
import { homedir } from "node:os";
import { basename, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { QuiverError } from "../base/errors.ts";
import { accountedFor, reportFact, reportProduct, withNetworkAccountedFor } from "../cache/reads/report.ts";
import type { TaskContext } from "../dag/context.ts";
import type { Table } from "../table/table.ts";
import { type Format, formatOf, saveTable } from "./formats.ts";
import { filesIn } from "./listing.ts";
import { savePartitions } from "./partitions.ts";
import { moveIntoPlace } from "./to-folder.ts";

interface Writing {
  readonly table?: Table;
  readonly file?: string;
  readonly folder?: string;
  readonly to: string;
  readonly format?: Format;
  readonly partitionBy?: readonly string[];
}

export async function writeOut(
  writing: Writing,
  context: TaskContext,
): Promise<{ path: string; files: number; rows?: number }> {
  const made = await make(writing, context);
  const { table, file, to } = writing;
  const path = file && to.endsWith("/") ? to + basename(file) : to.replace(/(?<=.)\/+$/, "");
  const files = Deno.statSync(made).isDirectory ? filesIn(made).length : 1;
  if (/^(?!file:)\w+:\/\//.test(path)) {
    const { stateInBucket, upload } = await import("./to-bucket.ts");
    const progress = (done: number, total?: number): void => context.progress(done, total, "bytes");
    await withNetworkAccountedFor(async () => {
      await upload(made, path, { signal: context.signal, log: context.log, progress });
      reportFact({ label: path, module: "lib/write/bucket-fact", argument: path, value: await stateInBucket(path) });
    });
  } else {
    const local = path.startsWith("file:") ? fileURLToPath(path) : path.replace(/^~(?=\/)/, homedir);
    accountedFor(() => moveIntoPlace(made, resolve(local)));
    reportProduct(local);
  }
  return { path, files, ...table && { rows: table.numRows } };
}

async function make(
  { table, file, folder, to, format, partitionBy = [] }: Writing,
  context: TaskContext,
): Promise<string> {
  if ([table, file, folder].filter(Boolean).length !== 1) {
    throw new QuiverError("Give `write` exactly one of `table`, `file` and `folder`.");
  }
  if (!table) {
    if (format || partitionBy.length > 0) throw new QuiverError("`format` and `partitionBy` are only for a table.");
    return (file ?? folder)!;
  }
  const made = join(context.scratch, crypto.randomUUID());
  const chosen = format ?? formatOf(to);
  if (partitionBy.length > 0) await savePartitions(table, partitionBy, made, chosen ?? "parquet", context.progress);
  else if (to.endsWith("/")) throw new QuiverError(`${to} is a folder. Name a file in it, or give \`partitionBy\`.`);
  else if (chosen) await saveTable(table, made, chosen);
  else throw new QuiverError(`${to} tells no format. End it in .parquet, .csv, .jsonl or .arrow, or give \`format\`.`);
  return made;
}
