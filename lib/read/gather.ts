import { relative } from "node:path";
import { hasCode, QuiverError } from "../base/errors.ts";
import { importLate } from "../base/import-late.ts";
import { modulePath } from "../base/installation.ts";
import { listSourceFiles, sourceRoot } from "../base/source-files.ts";
import { listNames } from "../base/text/suggest.ts";
import { Team } from "../base/threads/team.ts";
import { readDelimited } from "./formats/csv/delimited.ts";
import { addPartitionColumns } from "./formats/partitions.ts";
import type { Intake } from "./part.ts";
import { type Input, unpack } from "./formats/unpack.ts";
import { EmptySourceError, isDocument } from "./not-data.ts";

/** Starting threads costs about as much as reading a few megabytes. */
const BYTES_WORTH_THREADS = 16e6;
/** More would wait for the one thread that keeps the results. */
const MOST_THREADS = 8;
/** A first pass that may fit in memory gets room for that. Of a larger source, most goes to a temporary file anyway. */
const ROOM = { sourceBytes: 256e6, ifItFits: 128e6, otherwise: 8e6 };
const NAMES_IN_A_NOTE = 8;

/**
 * The first pass: splits every file of a source into fields. `onProgress` is given the share that is done. If it started
 * threads, it gives them to the caller to end.
 */
export async function gather(
  source: string,
  intake: Intake,
  onProgress: (share: number) => void,
): Promise<Team | undefined> {
  const { report, parts } = intake;
  const listed = listSourceFiles(source);
  const root = sourceRoot(source);
  const paths = listed.every(isDocument) ? listed : listed.filter((path) => !isDocument(path));
  for (const path of new Set(listed).difference(new Set(paths))) {
    report.note("Skipped a document", relative(root, path));
  }
  const sizes = paths.map((path) => Deno.statSync(path).size);
  const total = sizes.reduce((sum, size) => sum + size, 0) || 1;
  intake.spool.setRoom(total <= ROOM.sourceBytes ? ROOM.ifItFits : ROOM.otherwise);
  const threads = total >= BYTES_WORTH_THREADS ? Math.min(intake.options.context?.threads ?? 1, MOST_THREADS) : 1;
  using started = new DisposableStack();
  let readers: Team | undefined;
  const team = (): Team | undefined =>
    threads > 1
      ? readers ??= started.use(new Team(modulePath("lib/read/formats/csv/segment-thread"), threads))
      : undefined;
  const empty: string[] = [];
  let finished = 0;
  for (const [index, path] of paths.entries()) {
    let used = 0;
    const advance = (bytes: number): void => onProgress((finished + Math.min(used += bytes, sizes[index])) / total);
    for await (const input of readable(path, unpack(path, relative(root, path), advance))) {
      const before = { parts: parts.length, rows: report.read };
      await readInput(input, intake, team);
      if (parts.length === before.parts && report.read === before.rows) empty.push(input.name);
      for (const part of parts.slice(before.parts)) addPartitionColumns(part, intake);
      if (intake.room <= 0) break;
    }
    finished += sizes[index];
    if (intake.room <= 0) break;
  }
  if (parts.length === 0) {
    report.checkRejects();
    const subject = empty.length === 1 ? `${empty[0]} is` : `All ${empty.length} files of the source are`;
    throw new EmptySourceError(`${subject} empty: no header and no rows. An export or download may have failed.`);
  }
  noteCleaning(intake);
  for (const name of empty) report.note("Skipped an empty file", name);
  started.move();
  return readers;
}

/** The readers of other formats than text load when one is met. */
async function readInput(input: Input, intake: Intake, team: () => Team | undefined): Promise<void> {
  switch (input.format) {
    case "empty":
      return;
    case "delimited":
      return readDelimited(input, intake, team);
    case "json": {
      const json = await importLate<typeof import("./formats/json/json.ts")>(modulePath("lib/read/formats/json/json"));
      return json.readJson(input, intake);
    }
    case "xlsx": {
      const xlsx = await importLate<typeof import("./formats/xlsx/workbook.ts")>(
        modulePath("lib/read/formats/xlsx/workbook"),
      );
      return xlsx.readWorkbook(input, intake);
    }
    case "parquet":
    case "arrow":
    case "arrow-stream": {
      const columnar = await importLate<typeof import("./formats/columnar.ts")>(
        modulePath("lib/read/formats/columnar"),
      );
      return columnar.readColumnar(input, intake);
    }
  }
}

function noteCleaning({ parts, report }: Intake): void {
  const changed = parts.filter(({ cleaned }) => cleaned.size > 0);
  const columns = changed.flatMap(({ names, cleaned }) =>
    [...cleaned].sort((a, b) => a - b).map((at) => names[at] || `column_${at + 1}`)
  );
  const event = `Trimmed or respelled spaces and accents in ${listNames([...new Set(columns)], NAMES_IN_A_NOTE)}`;
  for (const { file } of changed) report.note(`${event} (see --literal)`, file);
}

async function* readable(path: string, inputs: AsyncIterable<Input>): AsyncGenerator<Input> {
  try {
    yield* inputs;
  } catch (cause) {
    if (!hasCode(cause, "EACCES")) throw cause;
    throw new QuiverError(`You have no permission to read ${path}. Change its mode, or copy it.`, { cause });
  }
}
