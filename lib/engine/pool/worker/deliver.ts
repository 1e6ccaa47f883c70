import { dirname, join } from "node:path";
import { QuiverError } from "../../../base/errors.ts";
import { writeAll } from "../../../base/files.ts";
import { sha256 } from "../../../base/hash.ts";
import { importLate } from "../../../base/import-late.ts";
import { modulePath } from "../../../base/installation.ts";
import { findNonJson, preview } from "../../../base/json.ts";
import { reportUnrepeatable } from "../../../cache/reads/report.ts";
import { namesScratchCopy, SMALL_BYTES } from "../../../cache/stored.ts";
import { describeIssues } from "../../../dag/wiring/check-inputs.ts";
import type { OutputPort, ValuePort } from "../../../dag/ports.ts";
import { outputPorts, SOLE_OUTPUT, type Task } from "../../../dag/task.ts";
import type { TableData } from "../../../table/table.ts";
import type { JobOutput } from "../../executor.ts";
import type { Delivery } from "./deliver-table.ts";
import { deliverFile } from "./files.ts";
import { keepValue } from "./recent-values.ts";

const SHORT_VALUE_BYTES = 512;

/** Checks what a task returned against its declared outputs. All but short values go to files in or beside `folder`. */
export async function deliverOutputs(
  task: Task,
  returned: unknown,
  folder: string,
  note: Delivery["note"],
  { areInputsStored = true } = {},
): Promise<Record<string, JobOutput>> {
  const files: Record<string, JobOutput> = {};
  for (const [index, [name, port]] of Object.entries(outputPorts(task)).entries()) {
    const data = name === SOLE_OUTPUT ? returned : await (returned as Record<string, unknown> | undefined)?.[name];
    const what = name === SOLE_OUTPUT ? "The output" : `Output "${name}"`;
    files[name] = await deliver(what, port, data, folder, index, { note, areInputsStored });
  }
  return files;
}

async function deliver(
  what: string,
  port: OutputPort,
  data: unknown,
  folder: string,
  index: number,
  delivery: Delivery,
): Promise<JobOutput> {
  if (port.kind === "table") {
    if (typeof data !== "object" || data === null) {
      throw new QuiverError(`${what} must be a table, not ${preview(data)}.`);
    }
    const { deliverTable } = await importLate<typeof import("./tables.ts")>(
      modulePath("lib/engine/pool/worker/tables"),
    );
    return await deliverTable(port, data as TableData, fileIn(folder, index), delivery);
  }
  if (port.kind === "file" || port.kind === "folder") {
    return await deliverFile(what, port.kind, data, fileIn(folder, index), dirname(folder));
  }
  const json = port.kind === "value" ? toJson(what, port, data) : undefined;
  const bytes = json === undefined ? data : new TextEncoder().encode(json);
  if (!(bytes instanceof Uint8Array)) throw new QuiverError(`${what} must be a Uint8Array, not ${preview(data)}.`);
  const hash = sha256(bytes);
  if (json !== undefined) {
    keepValue(hash, json);
    if (namesScratchCopy(json, dirname(folder))) {
      reportUnrepeatable("It returned the path of a view");
      delivery.note(
        `${what} holds the \`path\` of a view, whose file lasts only for this run. Return the table to keep it.`,
      );
    }
    if (bytes.length <= SHORT_VALUE_BYTES) return { kind: "value", json, hash, size: bytes.length };
  }
  // A folder and a sync would be most of a trivial stage's cost, and a small file that a power cut tore is noticed.
  const isSmall = bytes.length <= SMALL_BYTES;
  const path = isSmall ? `${folder}-${index}` : fileIn(folder, index);
  using file = Deno.openSync(path, { write: true, createNew: true });
  writeAll(file, bytes);
  if (!isSmall) file.syncDataSync();
  return { kind: port.kind, path, hash, size: bytes.length };
}

function fileIn(folder: string, index: number): string {
  Deno.mkdirSync(folder, { recursive: true });
  return join(folder, `output-${index}`);
}

function toJson(what: string, { schema }: ValuePort, data: unknown): string {
  const parsed = schema.safeParse(data);
  if (!parsed.success) {
    throw new QuiverError(
      `${what} does not match its declared type: ${describeIssues(parsed.error)}. It was ${preview(data)}.`,
    );
  }
  const nonJson = findNonJson(parsed.data);
  if (nonJson) {
    throw new QuiverError(
      `${what} holds ${nonJson}, which JSON cannot store. Return text, numbers, lists and plain objects.`,
    );
  }
  return JSON.stringify(parsed.data ?? null);
}
