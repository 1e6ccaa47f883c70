import { createHash } from "node:crypto";
import { z } from "zod";
import { commandPrefix } from "../base/process/command-line.ts";
import { newerFormatError, QuiverError } from "../base/errors.ts";
import { evidenceSchema, verdictSchema } from "./promotion/verdict.ts";
import { metricSchema, scoresSchema } from "./scores.ts";

const FORMAT = 1;
const VERSION_DIGITS = 12;

export const CATALOG = "catalog.json";
export const MODEL_NAME = /^[\p{L}\p{N}_][\p{L}\p{N}_.-]*$/u;

/** No model or version goes by the name that was asked for. */
export class UnknownModelError extends QuiverError {}

/** What a training run says about its model. */
export const factsSchema = z.object({
  learner: z.string(),
  settings: z.record(z.string(), z.json()),
  label: z.string(),
  synthetic: z.boolean(),
  rows: z.object({ train: z.number(), test: z.number() }),
  /** The rule that chose the held-out rows. */
  holdout: z.string(),
  cv: scoresSchema,
  test: scoresSchema,
  /** What it was selected and judged by. */
  metric: metricSchema.optional(),
  evidence: evidenceSchema.optional(),
});

const versionSchema = z.object({
  version: z.string().regex(/^[\da-f]+$/),
  savedAt: z.string(),
  ...factsSchema.shape,
  verdict: verdictSchema.optional(),
});

const catalogSchema = z.object({ versions: z.array(versionSchema), champions: z.array(z.string()) });

export type ModelFacts = z.output<typeof factsSchema>;

export type ModelVersion = z.output<typeof versionSchema>;

/** One model's versions, oldest first, and its champions in turn: the last one reigns. */
export type Catalog = z.output<typeof catalogSchema>;

export function encodeCatalog(catalog: Catalog): string {
  return `${JSON.stringify({ format: FORMAT, ...catalog }, null, 1)}\n`;
}

export function decodeCatalog(bytes: Uint8Array, what: string): Catalog {
  try {
    const document = JSON.parse(new TextDecoder().decode(bytes));
    if (document.format > FORMAT) throw newerFormatError(what, document.format, FORMAT);
    return catalogSchema.parse(document);
  } catch (cause) {
    if (cause instanceof QuiverError) throw cause;
    throw new QuiverError(`${what} is damaged. Restore it, or move it away to start a new list of versions.`, {
      cause,
    });
  }
}

export function championOf({ versions, champions }: Catalog): ModelVersion | undefined {
  return versions.find(({ version }) => version === champions.at(-1));
}

/** Every champion in turn, without those that were rolled back. */
export function championsOf({ versions, champions }: Catalog): ModelVersion[] {
  const byVersion = new Map(versions.map((saved) => [saved.version, saved]));
  return champions.flatMap((version) => byVersion.get(version) ?? []);
}

/** Whether it still waits for someone to mend its data, change the limits or promote it. */
export function isHeld({ verdict }: ModelVersion): boolean {
  return verdict?.held === true && !verdict.overriddenAt;
}

/** The one version that starts with `prefix`, or the champion. */
export function findVersion(catalog: Catalog, name: string, wanted?: string): ModelVersion {
  const prefix = wanted ?? catalog.champions.at(-1) ?? refuseWithoutChampion(name, catalog);
  const found = catalog.versions.filter(({ version }) => prefix !== "" && version.startsWith(prefix));
  if (found.length === 1) return found[0];
  const problem = found.length === 0 ? "no version" : "several versions that start with";
  throw new UnknownModelError(
    `The model ${name} has ${problem} "${prefix}". \`${commandPrefix()} models ${name}\` lists its versions.`,
  );
}

function refuseWithoutChampion(name: string, { versions }: Catalog): never {
  const { version, verdict } = versions.at(-1)!;
  throw new UnknownModelError(
    `The model ${name} has no champion${verdict ? `, since ${version} was held: ${verdict.reason}` : ""}. ` +
      `Train a better one, or use this one all the same: \`${commandPrefix()} models promote ${name} ${version}\`.`,
  );
}

export function versionOf(file: Uint8Array): string {
  return createHash("sha256").update(file).digest("hex").slice(0, VERSION_DIGITS);
}

export function fileOf(name: string, version: string, extension: "model" | "rows" = "model"): string {
  return `${checkedModelName(name)}/${version}.${extension}`;
}

export function checkedModelName(name: string): string {
  if (MODEL_NAME.test(name)) return name;
  throw new UnknownModelError(
    `${JSON.stringify(name)} cannot name a model. Use letters, digits, dots, dashes and underscores.`,
  );
}
