import { readdirSync } from "node:fs";
import { join, relative } from "node:path";
import type { BytesPort, FilePort, FolderPort, TablePort, ValuePort } from "../dag/ports.ts";
import type { OutputFile } from "../engine/executor.ts";
import { receiveFile } from "../engine/pool/worker/files.ts";
import type { Row } from "../table/frame.ts";
import type { z } from "zod";

/** An output as a test compares it: a table as rows, a file as its bytes, and a folder as the bytes of each path. */
export type Plain<Port> = Port extends TablePort<infer C> ? Row<C>[]
  : Port extends ValuePort<infer Schema> ? z.output<Schema>
  : Port extends BytesPort | FilePort ? Uint8Array
  : Port extends FolderPort ? Record<string, Uint8Array>
  : { [Name in keyof Port]: Plain<Port[Name]> };

/** A folder is unpacked under `scratch`. */
export async function plainDataOf(output: OutputFile, scratch: string): Promise<unknown> {
  const { kind, path } = output;
  if (kind === "value") return JSON.parse(Deno.readTextFileSync(path));
  if (kind === "table") return (await import("../cache/open-table.ts")).openStoredTable(path).rows();
  if (kind !== "folder") return Deno.readFileSync(path);
  const root = await receiveFile(output, scratch);
  const files = readdirSync(root, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => join(parentPath, name));
  return Object.fromEntries(files.map((file) => [relative(root, file), Deno.readFileSync(file)]));
}
