import { join } from "node:path";
import { filesOf, type Stored } from "../cache/stored.ts";
import type { JobOutput, OutputFile } from "./executor.ts";

/** Gives a short value a file in its job's folder. */
export function asFile(output: JobOutput, folder: string): OutputFile {
  if ("path" in output) return output;
  const { json, ...stored } = output;
  const path = join(folder, crypto.randomUUID());
  Deno.mkdirSync(folder, { recursive: true });
  Deno.writeTextFileSync(path, json);
  return { ...stored, path };
}

/** The files that a job made for an output. */
export function newFilesOf(output: OutputFile): OutputFile[] {
  return filesOf(output).filter((file) => "path" in file);
}

/** An output as the store knows it, without this machine's paths. */
export function withoutPaths({ path: _, ...stored }: Stored & { readonly path?: string }): Stored {
  return stored.bases ? { ...stored, bases: stored.bases.map(withoutPaths) } : stored;
}
