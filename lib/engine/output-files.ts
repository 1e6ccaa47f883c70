import { join } from "node:path";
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
