import { basename, dirname, join } from "node:path";
import {
  EmptySourceError,
  isDocument,
  list,
  optional,
  QuiverError,
  readFiles,
  type ReadOptions,
  readOptions,
  readOutputs,
  type ReadResult,
  source,
  table,
  task,
  value,
  type WantedColumn,
} from "quiver";
import { countOf, listNames } from "quiver/text";
import { z } from "zod";
import { syntheticNote } from "../synthetic-note.ts";
import { fitTogether, joined, notesOf, verdictSchema } from "./apart.ts";
import { apiName, COUNTY, ISSUE_DATE, PUBLISHED_COLUMNS } from "./columns.ts";
import { writeSyntheticTickets } from "./synthetic/tickets.ts";

/** Exports that went through SAS have their column names cut to this length. */
const CUT_NAME_LENGTH = 31;

const OTHER_NAMES: Readonly<Record<string, readonly string[]>> = {
  [COUNTY]: ["county"],
  plate_id: ["plate"],
  // As the city's API shortens them for some years.
  violation_in_front_of_or_opposite: ["violation_in_front_of_or"],
  no_standing_or_stopping_violation: ["no_standing_or_stopping"],
};

/** How tickets are read. All but the date are codes, and any column may be absent. */
export const TICKET_READING = {
  wanted: Object.fromEntries(
    PUBLISHED_COLUMNS.map(apiName).map((name): [string, WantedColumn] => [name, {
      type: name === ISSUE_DATE ? "date" : "string",
      aliases: [name.slice(0, CUT_NAME_LENGTH), ...OTHER_NAMES[name] ?? []],
      optional: true,
      invalid: "null",
    }]),
  ),
  others: "text",
  codes: true,
  usualDateOrder: "mdy",
  // Samples saved by pandas keep their rows' places in the full file, which say nothing of a ticket.
  dropIndex: true,
} satisfies ReadOptions;

const output = { table: table(), rejects: readOutputs.rejects };

/** Reads tickets from any export, and gives the published columns their API names. */
export const readTicketFiles = task({
  inputs: {
    source: source(),
    limit: value(z.int().optional()),
    options: value(readOptions),
    /** What reading each file on its own gave. Where those tables will serve, they are only joined. */
    apart: optional(value(z.array(verdictSchema))),
    tablesApart: optional(list(table())),
    rejectsApart: optional(list(readOutputs.rejects)),
  },
  output: { ...output, table: table({}, { view: true }) },
  threads: "all",
  async run({ source, limit, options, apart, tablesApart = [], rejectsApart = [] }, context) {
    if (apart && fitTogether(apart, options)) {
      for (const note of notesOf(apart)) context.note(note);
      return { table: joined(tablesApart), rejects: rejectsApart };
    }
    if (apart) context.note("Read all files again together, since one may bear on how another is read.");
    const { table, rejects } = await readSource(source, { ...options, limit, context });
    return { table, rejects };
  },
});

/** Reads one file of many, so that a new file does not make the others be read again. */
export const readTicketFile = task({
  inputs: { file: source(), options: value(readOptions) },
  output: { ...output, verdict: value(verdictSchema) },
  async run({ file, options }, { progress, signal }) {
    const without = (standsAlone: boolean, ...notes: string[]) => (
      { table: [], rejects: [], verdict: { standsAlone, names: [], read: 0, rejected: 0, notes } }
    );
    if (isDocument(file)) return without(true, `Skipped a document: ${basename(file)}.`);
    // A folder such as year=2024 gives its files a column.
    if (dirname(file).includes("=")) return without(false);
    try {
      const { table, rejects, counts, notes, standsAlone } = await readSource(file, {
        ...options,
        context: { progress, signal },
      });
      return { table, rejects, verdict: { standsAlone, names: table.names, ...counts, notes: [...notes] } };
    } catch (error) {
      if (error instanceof EmptySourceError) return without(true, `Skipped an empty file: ${basename(file)}.`);
      // Among the others the file may be readable. If it is not, reading them together says why.
      if (error instanceof QuiverError) return without(false);
      throw error;
    }
  },
});

async function readSource(source: string, options: ReadOptions): Promise<ReadResult> {
  const result = await readFiles(source, { ...TICKET_READING, ...options });
  const { names } = result.table;
  if (names.some((name) => Object.hasOwn(TICKET_READING.wanted, name))) return result;
  throw new QuiverError(
    `The source has none of the columns of parking tickets, such as "Summons Number". It has: ${listNames(names)}. ` +
      "Check --source, or rename them with --columns old=new.",
  );
}

/** Makes synthetic tickets, and reads them just as real ones are read. */
export const sampleTickets = task({
  inputs: { rows: value(z.int()), seed: value(z.int()) },
  output,
  threads: "all",
  async run({ rows, seed }, context) {
    const path = join(context.scratch, "synthetic-tickets.csv");
    writeSyntheticTickets(path, { rows, seed, progress: (done, total) => context.progress(done, total, "rows") });
    context.note(
      syntheticNote(countOf(rows, "invented ticket"), "nyc-open-data:2017 --limit 1000000", "<file or folder>"),
    );
    const { table, rejects } = await readFiles(path, { ...TICKET_READING, context });
    return { table, rejects };
  },
});
