/** `quiver/models`. It runs in Node too: nothing that it imports may need Deno, a native addon or the newest syntax. */
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import process from "node:process";
import { hasCode, QuiverError } from "../base/errors.ts";
import { CATALOG, checkedModelName, decodeCatalog, fileOf, findVersion, versionOf } from "./catalog.ts";
import { SavedModel } from "./model.ts";
import { type Extras, type Prediction, predictObjects } from "./predictions.ts";

export type { Prediction };

export interface LoadOptions {
  /** A folder, or under Deno also `gs://bucket/prefix`. By default `models` in Quiver's home. */
  readonly modelStore?: string;
  /** Told once of each set of columns that rows lack, and of each column with unreadable values. By default `console.warn`. */
  readonly onWarning?: (warning: string) => void;
}

export interface LoadedModel {
  readonly version: string;
  /** The columns that it predicts from. */
  readonly columns: readonly string[];
  /** Empty when it predicts a number. */
  readonly classes: readonly string[];
  predict(rows: readonly object[], extras?: Extras): Prediction[];
}

const MOST_WARNINGS = 100;

/** Loads `name` for its champion, `name@version`, the path of a model file, or such a file's bytes. */
export async function loadModel(source: string | Uint8Array, options: LoadOptions = {}): Promise<LoadedModel> {
  const { modelStore, onWarning = console.warn } = options;
  const { model, version } = typeof source !== "string"
    ? fromFile(source)
    : /[/\\]|\.model$/.test(source)
    ? fromFile(await read(source, `There is no model file at ${source}.`), source)
    : await fromStore(source, modelStore ?? join(findHome(), "models"));
  const warned = new Set<string>();
  return {
    version,
    columns: model.columns,
    classes: model.label.kind === "class" ? [...model.label.classes] : [],
    predict(rows, extras = {}): Prediction[] {
      if (!Array.isArray(rows)) {
        throw new QuiverError("predict takes a list of rows. For one row, write predict([row]).");
      }
      const { predictions, warnings } = predictObjects(model, rows, extras);
      for (const [cause, warning] of warnings) {
        if (warned.size === MOST_WARNINGS || warned.has(cause)) continue;
        warned.add(cause);
        onWarning(warning);
      }
      return predictions;
    },
  };
}

interface Found {
  readonly model: SavedModel;
  readonly version: string;
}

function fromFile(file: Uint8Array, what?: string): Found {
  return { model: SavedModel.decode(file, what), version: versionOf(file) };
}

async function fromStore(wanted: string, store: string): Promise<Found> {
  const [name, prefix] = wanted.split("@");
  if (store.includes("://")) {
    if ("Deno" in globalThis) return await (await import("./registry.ts")).openRegistry(store, "").load(name, prefix);
    throw new QuiverError(`Node cannot read ${store}. Download the model's file, and pass its bytes to loadModel.`);
  }
  const list = join(store, checkedModelName(name), CATALOG);
  const catalog = decodeCatalog(
    await read(list, `There is no model named "${name}" in ${store}. Check modelStore.`),
    list,
  );
  const { version } = findVersion(catalog, name, prefix);
  const path = join(store, fileOf(name, version));
  const file = await read(path, `${path} is missing. Restore it, or choose another champion.`);
  if (versionOf(file) === version) return { model: SavedModel.decode(file, path), version };
  throw new QuiverError(`${path} was changed after it was saved. Restore it, or choose another champion.`);
}

/** `$QUIVER_HOME`, or the nearest `.quiver` from the working folder up. */
function findHome(): string {
  if (process.env.QUIVER_HOME) return resolve(process.env.QUIVER_HOME);
  for (let folder = process.cwd(); dirname(folder) !== folder; folder = dirname(folder)) {
    if (existsSync(join(folder, ".quiver"))) return join(folder, ".quiver");
  }
  return resolve(".quiver");
}

async function read(path: string, ifMissing: string): Promise<Uint8Array> {
  try {
    return await readFile(path);
  } catch (cause) {
    throw hasCode(cause, "ENOENT", "ENOTDIR", "EISDIR") ? new QuiverError(ifMissing, { cause }) : cause;
  }
}
