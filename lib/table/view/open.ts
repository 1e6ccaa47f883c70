import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { removeIfPresent } from "../../base/files.ts";
import { ArrowFile } from "../arrow/file.ts";
import { TableBuilder } from "../building/builder.ts";
import { conformed, forCopying } from "../conformed.ts";
import { Copier } from "../copying/copier.ts";
import { Table } from "../table.ts";
import { readView } from "./format.ts";
import { View } from "./view.ts";

export interface ViewPlaces {
  /** Of the Arrow file with this hash. */
  pathOf(hash: string): string;
  /** Where all of it is written if its `path` is asked for, unless it is there already. */
  wholePath(): string;
}

/** The view whose own file is at `path`. */
export function openView(path: string, { pathOf, wholePath }: ViewPlaces): Table {
  let file: ArrowFile | undefined;
  const whole = (): ArrowFile => {
    if (file) return file;
    const place = wholePath();
    if (!existsSync(place)) writeWhole(table, place);
    return file = new ArrowFile(place);
  };
  const table = new Table(() => new View(readView(path), pathOf, whole), true);
  return table;
}

/** Writes the bytes that its stage would have stored without a view. Nobody sees half of them, even after a power cut. */
export function writeWhole(view: Table, path: string): void {
  using copier = new Copier();
  using builder = new TableBuilder();
  for (const batch of view.batches()) {
    builder.append(batch.numRows, forCopying(conformed(batch, view.columns, builder.numRows, new Map(), copier)));
  }
  Deno.mkdirSync(dirname(path), { recursive: true });
  const unnamed = `${dirname(path)}/.${crypto.randomUUID()}.tmp`;
  try {
    builder.write(unnamed);
    using file = Deno.openSync(unnamed);
    file.syncSync();
    Deno.renameSync(unnamed, path);
  } finally {
    removeIfPresent(unnamed);
  }
}
