import { join } from "node:path";
import { QuiverError } from "../../base/errors.ts";
import { statIfPresent } from "../../base/files.ts";
import { QUIVER_ROOT } from "../../base/installation.ts";
import { VERSION } from "../../base/version.ts";
import type { ObjectStore } from "../../storage/store.ts";
import { secretDigest } from "../briefing.ts";
import { type Briefing, briefingName, type JobEnding, type Ticket } from "../protocol.ts";
import type { CodeInspection } from "./inspect.ts";

const MOST_NAMED = 3;
export const SAME_VERSION = "Install the same version of Quiver on every machine.";

export async function readBriefing(store: ObjectStore, runId: string): Promise<Briefing> {
  const found = await store.get(briefingName(runId));
  if (!found) {
    throw new QuiverError(
      `It does not see the run's files in ${store.location}. Name a store that every machine reaches, ` +
        "in quiver.json or with --store, or give the worker a --store that says where that folder is mounted.",
    );
  }
  const briefing: Briefing = JSON.parse(new TextDecoder().decode(found.bytes));
  if (briefing.quiver === VERSION) return briefing;
  throw new QuiverError(`It has Quiver ${VERSION}, and the run has ${briefing.quiver}. ${SAME_VERSION}`);
}

/** This machine's copy of the workflow: in the worker's project, among Quiver's own, or at the very same path. */
export function findOwnCopy({ workflow, relativePaths }: Briefing, project: string): string {
  const places = [
    ...relativePaths.project ? [join(project, relativePaths.project)] : [],
    ...relativePaths.quiver ? [join(QUIVER_ROOT, relativePaths.quiver)] : [],
    workflow.path,
  ];
  const path = places.find((place) => statIfPresent(place)?.isFile);
  if (path) return path;
  throw new QuiverError(
    `It has no workflow at ${[...new Set(places)].join(" or ")}. Start it in a copy of the project.`,
  );
}

/** Why the result of this worker could differ from what the run's cache key describes. */
export function objectionTo({ stage, runId }: Ticket, briefing: Briefing, own: CodeInspection): JobEnding | undefined {
  const wanted = briefing.code.tasks[briefing.code.taskOfStage[stage]];
  const secret = wanted.secrets.find((name) => secretDigest(name, runId) !== briefing.secrets[name]);
  if (secret) return refusal(`Its value of the secret ${secret} is not the run's. Set the same on every machine.`);
  const place = own.code.taskOfStage[stage];
  const update = "Update the worker's copy of the project; it needs no restart.";
  if (!own.code.tasks[place]) return refusal(`It has different code, with no stage "${stage}". ${update}`);
  if (own.unverifiable.includes(place)) return { type: "unverifiable" };
  const { parts } = own.code.tasks[place];
  const differing = Object.keys({ ...wanted.parts, ...parts }).filter((label) => wanted.parts[label] !== parts[label]);
  if (differing.length === 0) return undefined;
  const more = differing.length > MOST_NAMED ? ` and ${differing.length - MOST_NAMED} more` : "";
  return refusal(`It has different code (${differing.slice(0, MOST_NAMED).join(", ")}${more}). ${update}`);
}

export function refusal(why: string): JobEnding {
  return { type: "refused", why };
}
