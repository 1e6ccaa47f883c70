import { join, resolve } from "node:path";
import { QuiverError } from "quiver";
import type { z } from "zod";
import { csvField } from "../../base/formats/csv.ts";
import { statIfPresent, writeAll } from "../../base/files.ts";
import { predictionStorePath, type StoredRow, storedRows, VIEW_COLUMNS } from "../../stream/prediction-store.ts";
import type { RunOf } from "../late.ts";
import type { exportPredictions, written } from "./tasks.ts";

export const run: RunOf<typeof exportPredictions> = ({ group, folder }, { home }) => {
  const store = predictionStorePath(home, group);
  if (!statIfPresent(store)) {
    throw new QuiverError(`The group ${group} has stored nothing in ${home}. Check --model and --group.`);
  }
  if (statIfPresent(folder)?.isFile) throw new QuiverError(`${resolve(folder)} is a file. Give --export a folder.`);
  Deno.mkdirSync(folder, { recursive: true });
  const write = (view: keyof typeof VIEW_COLUMNS): z.output<typeof written> => {
    const path = join(resolve(folder), `${view}.csv`);
    return { path, rows: writeCsv(path, VIEW_COLUMNS[view], storedRows(store, view)) };
  };
  return { predictions: write("predictions"), deadLetters: write("dead_letters") };
};

function writeCsv(path: string, columns: readonly string[], parts: Iterable<readonly StoredRow[]>): number {
  using file = Deno.createSync(path);
  const write = (text: string): void => writeAll(file, new TextEncoder().encode(text));
  write(`${columns.join(",")}\n`);
  let count = 0;
  for (const rows of parts) {
    write(rows.map((row) => `${columns.map((name) => csvField(row[name])).join(",")}\n`).join(""));
    count += rows.length;
  }
  return count;
}
