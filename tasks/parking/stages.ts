import { type OutputOf, readOptions, readParams, type StageBuilder } from "quiver";
import { z } from "zod";
import { downloadOpenData, isOpenDataSource } from "./open-data.ts";
import { clean } from "./clean.ts";
import { readTicketFile, readTicketFiles, sampleTickets } from "./read.ts";

/** The params of `readTickets`. Spread them into a workflow's own. */
export const ticketParams = {
  source: z.string().min(1).optional().describe(
    "Tickets: a file, folder, glob, URL or nyc-open-data:<fiscal year>. Without it, a synthetic sample",
  ),
  limit: z.int().positive().optional().describe("Read only the first so many rows"),
  rows: z.int().positive().default(10_000).describe("Size of the synthetic sample"),
  dataSeed: z.int().default(1).describe("Seed of the synthetic sample"),
  ...readOptions.shape,
};

export type TicketParams = z.output<z.ZodObject<typeof ticketParams>>;

export interface TicketStages {
  /** Without repeats, and with one spelling for each county. Tickets without a county stay, with a null one. */
  readonly tickets: OutputOf<typeof clean.output.tickets>;
  readonly counts: OutputOf<typeof clean.output.counts>;
  readonly synthetic: boolean;
}

/** Adds the stages `download` and `clean`, and `read` for a folder. Workflows that read the same tickets share their cached outputs. */
export function readTickets(stage: StageBuilder, params: TicketParams): TicketStages {
  const { source, limit, rows, dataSeed } = params;
  const options = readParams(params);
  // Each of many files is read and cached on its own, so that a night with one new file reads only that.
  const files = source !== undefined && limit === undefined && mayBeManyFiles(source)
    ? stage.each("read", readTicketFile, { file: source }, { options })
    : undefined;
  const { table: raw, rejects } = source === undefined
    ? stage("download", sampleTickets, { rows: Math.min(rows, limit ?? rows), seed: dataSeed })
    : stage("download", readTicketFiles, {
      source: isOpenDataSource(source) ? stage("open-data", downloadOpenData, { source, limit }) : source,
      limit,
      options,
      ...files && { apart: files.verdict, tablesApart: files.table, rejectsApart: files.rejects },
    });
  const { tickets, counts } = stage("clean", clean, { raw, rejects });
  return { tickets, counts, synthetic: source === undefined };
}

/** Whether it is a glob, or is named as folders are. Either answer gives the same tickets. */
function mayBeManyFiles(source: string): boolean {
  if (isOpenDataSource(source) || /^https?:/i.test(source)) return false;
  return /[*?[{]/.test(source) || !/\.[a-z]\w*$/i.test(source);
}
