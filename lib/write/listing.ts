/** Beside each folder that `write` makes lies a list of its files, so that it never removes one that it did not write. */
import { basename, join } from "node:path";
import { newerFormatError, QuiverError } from "../base/errors.ts";
import { entriesOf } from "../base/files.ts";

const FORMAT = 1;
/** Marks a folder in a bucket as complete. */
export const SUCCESS = "_SUCCESS";

/** The name of a folder's list, in the folder above. */
export function listingName(folder: string): string {
  return `.${basename(folder)}.quiver.json`;
}

export function listingText(files: readonly string[]): string {
  return JSON.stringify({ format: FORMAT, files: [...new Set(files)] });
}

/** Refuses to replace a folder in which a file that `listing` lacks would be lost. */
export function requireOwnFiles(place: string, present: readonly string[], listing: string | undefined): void {
  const own = new Set([SUCCESS, ...listedFiles(place, listing)]);
  const foreign = present.find((name) => !own.has(name) && basename(name) !== ".DS_Store");
  if (foreign === undefined) return;
  throw new QuiverError(
    `${place} holds ${foreign}, which Quiver did not write and would lose by replacing the folder. ` +
      "Write to a folder of its own, or move that file away.",
  );
}

function listedFiles(place: string, listing = ""): readonly string[] {
  let parsed: { readonly format: number; readonly files?: readonly string[] };
  try {
    parsed = JSON.parse(listing) ?? {};
  } catch {
    return [];
  }
  if (parsed.format > FORMAT) throw newerFormatError(`The list of the files in ${place}`, parsed.format, FORMAT);
  return parsed.files ?? [];
}

/** All that lies in a folder but the folders, by relative path. */
export function filesIn(folder: string): string[] {
  return entriesOf(folder).flatMap(({ name, isDirectory }) =>
    isDirectory ? filesIn(join(folder, name)).map((inner) => `${name}/${inner}`) : name
  ).sort();
}
