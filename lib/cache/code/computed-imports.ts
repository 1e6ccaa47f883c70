import { dirname, join, resolve, sep } from "node:path";
import { entriesOf } from "../../base/files.ts";
import type { Module, Modules } from "./modules.ts";
import { CODE_FILE } from "./syntax/loads.ts";

const MOST_FILES = 1000;

/**
 * The files that a computed import in `importer` may load: those under its folder and the workflow's, and those that
 * a string in the code, a param or an environment variable names. Undefined when they are too many to key on.
 */
export function importCandidates(
  modules: Modules,
  importer: Module,
  options: { withJson: boolean; params: unknown; cacheFolder: string },
): string[] | undefined {
  const isCandidate = (path: string): boolean => CODE_FILE.test(path) || (options.withJson && path.endsWith(".json"));
  const folder = dirname(importer.path);
  const inCode = [importer, ...modules.imported].flatMap(({ path, paths }) =>
    paths.flatMap((text) => [resolve(dirname(path), text), resolve(folder, text)])
  );
  const given = stringsIn([options.params, Deno.env.toObject()]).filter(isCandidate)
    .map((text) => text.replace(/^file:\/\//, "")).flatMap((text) => [resolve(text), resolve(folder, text)]);
  const paths = new Set([folder, dirname(modules.workflow.path), ...inCode, ...given]);
  const files: string[] = [];
  for (const path of paths) {
    if (isCandidate(path)) files.push(path);
    if (files.length > MOST_FILES || paths.size > 20 * MOST_FILES) return undefined;
    for (const { name, isFile } of readableEntries(path)) {
      const child = join(path, name);
      const isSkipped = name.startsWith(".") || name === "node_modules" || options.cacheFolder.startsWith(child + sep);
      if (!isSkipped && (!isFile || isCandidate(name))) paths.add(child);
    }
  }
  return files.sort();
}

function readableEntries(path: string): Deno.DirEntry[] {
  try {
    return entriesOf(path);
  } catch {
    // What cannot be read cannot be imported either.
    return [];
  }
}

function stringsIn(value: unknown): string[] {
  if (typeof value === "string") return [value];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(stringsIn) : [];
}
