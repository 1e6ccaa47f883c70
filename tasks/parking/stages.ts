import { type OutputOf, readOptions, readParams, type StageBuilder } from "quiver";
import { z } from "zod";
import { downloadOpenData, isOpenDataSource } from "./open-data.ts";
import { clean } from "./clean.ts";
import { readTicketFiles, sampleTickets } from "./read.ts";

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
  /** The table as it was read. */
  readonly raw: OutputOf<typeof readTicketFiles.output.table>;
  /** Without repeats, and with one spelling for each county. Tickets without a county stay, with a null one. */
  readonly tickets: OutputOf<typeof clean.output.tickets>;
  readonly counts: OutputOf<typeof clean.output.counts>;
  readonly synthetic: boolean;
}

/** Adds the stages `download` and `clean`. Workflows that read the same tickets share their cached outputs. */
export function readTickets(stage: StageBuilder, params: TicketParams): TicketStages {
  const { source, limit, rows, dataSeed } = params;
  const { table: raw, rejects } = source === undefined
    ? stage("download", sampleTickets, { rows: Math.min(rows, limit ?? rows), seed: dataSeed })
    : stage("download", readTicketFiles, {
      source: isOpenDataSource(source) ? stage("open-data", downloadOpenData, { source, limit }) : source,
      limit,
      options: readParams(params),
    });
  const { tickets, counts } = stage("clean", clean, { raw, rejects });
  return { raw, tickets, counts, synthetic: source === undefined };
}
