/** A result as a shared cache holds it: a JSON record, which names its outputs by their hashes. */
import { z } from "zod";
import { newerFormatError, QuiverError } from "../../base/errors.ts";
import { sha256 } from "../../base/hash.ts";
import type { Entry } from "../../cache/cache.ts";
import type { Reads } from "../../cache/reads/reads.ts";
import { chartSchema } from "../../dag/chart.ts";
import type { Section } from "../../queue/use-marks.ts";
import { isSafeName } from "../../storage/store.ts";

/** A record without a view is written in the first, which earlier releases read too. */
const [FIRST_FORMAT, FORMAT] = [1, 2];

export const OUTPUTS_FOLDER = "outputs";
export const RECORDS: Section = { folder: "results", shape: /^[\da-f]{2}\/[\da-f]{64}\/[\da-f]{64}\.json$/ };

const texts = z.array(z.string());
const path = { from: z.enum(["workflow", "cwd", "home", "quiver"]).optional(), path: z.string() };
const state = z.string();
const file = { hash: z.string().regex(/^[\da-f]{64}$/), size: z.int().min(0) };

// Strict, since a read of a kind that this release cannot check must not pass for one that holds.
const reads: z.ZodType<Reads> = z.strictObject({
  checked: z.array(z.union([
    z.strictObject({ kind: z.enum(["file", "listing", "tree", "exists", "stat", "link"]), ...path, state }),
    z.strictObject({ kind: z.literal("variable"), name: z.string(), state }),
    z.strictObject({ kind: z.literal("environment"), state }),
    z.strictObject({
      kind: z.literal("fact"),
      label: z.string(),
      module: z.string(),
      argument: z.string(),
      at: z.object(path).optional(),
      state,
    }),
  ])),
  ranIn: z.object({ workflow: z.string(), cwd: z.string() }).optional(),
  sources: z.array(z.object(path)).optional(),
});

const resultSchema = z.object({
  stageKey: z.string(),
  madeAt: z.number(),
  outputs: z.record(
    z.string(),
    // Both the hash and the name become part of a path.
    z.looseObject({
      kind: z.enum(["table", "value", "bytes", "file", "folder"]),
      ...file,
      bases: z.array(z.strictObject({ kind: z.literal("table"), ...file })).optional(),
      rows: z.int().min(0).optional(),
      name: z.string().refine((name) => !name.includes("/") && isSafeName(name.replace(/[\\\p{Cc}]/gu, "_")))
        .optional(),
    }),
  ),
  report: z.object({
    // JSON has no NaN.
    metrics: z.record(z.string(), z.number().nullable().transform((value) => value ?? NaN)),
    notes: texts,
    charts: z.array(chartSchema),
    warnings: z.array(z.object({ text: z.string(), kind: z.literal("held-model").optional() })),
  }),
  reads: reads.optional(),
});

/** The folder of the results under a stage's key, which differ in what they read. */
export function recordFolder(stageKey: string): string {
  return `${RECORDS.folder}/${stageKey.slice(0, 2)}/${stageKey}/`;
}

/** A later result with the same reads replaces the earlier. */
export function recordName(stageKey: string, { reads }: Entry): string {
  return `${recordFolder(stageKey)}${
    sha256(JSON.stringify([FIRST_FORMAT, reads?.checked ?? [], reads?.sources]))
  }.json`;
}

export function encodeRecord(stageKey: string, { outputs, report, reads, madeAt = Date.now() }: Entry): string {
  // What was read on load only explains reruns, and holds hashes of variables that the stage may never use.
  const result = { stageKey, madeAt, outputs, report, reads: reads && { ...reads, onLoad: undefined } };
  const format = Object.values(outputs).some(({ bases }) => bases) ? FORMAT : FIRST_FORMAT;
  return JSON.stringify({ format, checksum: sha256(JSON.stringify(result)), result });
}

/** `where` is for messages. */
export function decodeRecord(bytes: Uint8Array, stageKey: string, where: string): Entry {
  const { format, checksum, result } = parsedOrEmpty(new TextDecoder().decode(bytes));
  if (typeof format === "number" && format > FORMAT) throw newerFormatError(where, format, FORMAT);
  const { data } = resultSchema.safeParse(result);
  if (data?.stageKey !== stageKey || checksum !== sha256(JSON.stringify(result))) {
    throw new QuiverError(`${where} is damaged.`);
  }
  const { outputs, report, reads, madeAt } = data;
  // A clock that runs ahead must not put off a result's expiry.
  return { key: checksum, outputs, report, reads, madeAt: Math.min(madeAt, Date.now()) };
}

function parsedOrEmpty(text: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(text) };
  } catch {
    return {};
  }
}
