/** Inputs as the paths that a program takes, and outputs from the files that it leaves. */
import { join } from "node:path";
import { QuiverError } from "../base/errors.ts";
import { entriesOf, statIfPresent } from "../base/files.ts";
import { listNames } from "../base/text/suggest.ts";
import type { OutputPort, RequiredPort, ValuePort } from "../dag/ports.ts";
import type { Table } from "../table/table.ts";
import type { Format } from "../write/formats.ts";

/** `stem` is a path for whatever must be written first. */
export async function asArgument(port: RequiredPort, data: unknown, stem: string, format: Format): Promise<unknown> {
  if (data === undefined) return undefined;
  if (port.kind === "list") {
    const paths = [];
    for (const [at, item] of (data as unknown[]).entries()) {
      paths.push(await asArgument(port.item, item, `${stem}-${at}`, format));
    }
    return paths;
  }
  if (port.kind === "table") {
    await (await import("../write/formats.ts")).saveTable(data as Table, `${stem}.${format}`, format);
    return `${stem}.${format}`;
  }
  if (port.kind !== "bytes") return data;
  Deno.writeFileSync(stem, data as Uint8Array);
  return stem;
}

export function asText(data: unknown): string {
  return typeof data === "string" ? data : JSON.stringify(data) ?? "";
}

export async function readOutput(port: OutputPort, folder: string, name: string, program: string): Promise<unknown> {
  const path = join(folder, name);
  if (!statIfPresent(path)) {
    const made = entriesOf(folder).map((entry) => entry.name).sort();
    throw new QuiverError(
      `${program} succeeded, but did not write ${name} in its working folder. ` +
        (made.length > 0 ? `That holds: ${listNames(made)}.` : "That is empty."),
    );
  }
  if (port.kind === "table") return await (await import("../read/read.ts")).readTable(path);
  if (port.kind === "value") return valueIn(Deno.readTextFileSync(path), port);
  return port.kind === "bytes" ? Deno.readFileSync(path) : path;
}

/** JSON if the schema takes that, and otherwise the text without its last line end. */
function valueIn(text: string, { schema }: ValuePort): unknown {
  const line = text.replace(/\r?\n$/, "");
  try {
    const data: unknown = JSON.parse(text);
    return schema.safeParse(data).success || !schema.safeParse(line).success ? data : line;
  } catch {
    return line;
  }
}
