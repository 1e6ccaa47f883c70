import { dirname, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { sha256 } from "../../../base/hash.ts";
import { inJson } from "../../../base/json.ts";
import { formatDuration } from "../../../base/text/units.ts";
import type { Entry } from "../../../cache/cache.ts";
import type { Read, Reads } from "../../../cache/reads/reads.ts";
import { hasChanged } from "../../../cache/source-snapshot.ts";
import type { Stored } from "../../../cache/stored.ts";
import type { Stage } from "../../../dag/wiring/step.ts";
import { withoutSecrets } from "../../plan/secret-reads.ts";
import { placedKey, sourcesOf, type Unit } from "../../plan/unit.ts";
import type { Computed } from "./attempt.ts";
import type { RunState } from "../run-state.ts";

/** Puts a result in the cache, for other runs too unless its key and reads may not describe it. */
export async function storeResult(run: RunState, unit: Unit, computed: Computed): Promise<Entry> {
  const { outputs, report } = computed;
  const reads = computed.reads && withoutSecrets(computed.reads, run.prepared.secrets);
  const edited = unit.stage.cache ? await findEdit(run, unit) : undefined;
  const why = edited ? `${edited} changed during the run` : computed.unrepeatable ?? earliness(run, unit);
  run.planner.finished(unit, { uncachedBecause: unit.stage.cache && why ? run.prepared.secrets.mask(why) : undefined });
  if (unit.stage.cache && !why) return run.cache.offer(reusableKey(run, unit, computed), { outputs, report, reads });
  const attempt = run.journal.of(unit.name).attempts?.length ?? 1;
  if (unit.stage.cache) run.journal.log(unit.name, attempt, `${why}, so this result is not cached.`);
  // Under a key of this run alone, an output is kept for the history but never taken for another run's.
  const entry = { key: sha256(`${run.id} ${unit.name}`), outputs, report, reads: variablesIn(reads) };
  run.cache.save(entry);
  return entry;
}

/** They tell a shared cache whether the stages below depend on a secret. */
function variablesIn(reads: Reads | undefined): Reads | undefined {
  const variables = (some: readonly Read[] = []): Read[] => some.filter(({ kind }) => kind === "variable");
  return reads && { checked: variables(reads.checked), onLoad: variables(reads.onLoad) };
}

/** What a cached stage must say if it used something that cannot be checked before its result is reused. */
export function unwatchedNotes({ declaredAs, expiresMs }: Stage, { reads }: Entry): string[] {
  if (!reads?.unwatched) return [];
  const more = reads.unwatched.length > 3 ? ` and ${reads.unwatched.length - 3} more` : "";
  const used = `${declaredAs} used ${reads.unwatched.slice(0, 3).join(", ")}${more}, which the cache cannot watch`;
  if (expiresMs !== undefined) return [`${used}. Its result expires after ${formatDuration(expiresMs)}.`];
  const wayOut = 'Give it `expires: "1h"` or `cache: false`, or take its data as a source().';
  return [`${used}, so its result is reused even if that would now answer otherwise. ${wayOut}`];
}

/** Before its tick, a stage sees part of a period's data under the key that all of it will have. */
function earliness({ prepared: { ref }, journal }: RunState, { name }: Unit): string | undefined {
  const { startedAt = Date.now() } = journal.of(name);
  return ref.tick !== undefined && startedAt < Date.parse(ref.tick) ? "Its period is not over" : undefined;
}

/** A file of code or data that may have reached the task in another state than the key describes. */
async function findEdit({ prepared, cache }: RunState, unit: Unit): Promise<string | undefined> {
  for (const source of sourcesOf(unit)) {
    if (await hasChanged(source, cache.hashes, prepared.request.home)) return source.path;
  }
  return prepared.codeWatch.findEdited(prepared.code.get(unit.stage.task)!.files);
}

function reusableKey({ cache, prepared: { ref, request } }: RunState, unit: Unit, { outputs }: Computed): string {
  const roots = sourcesOf(unit).map(({ root }) => root);
  // Whatever names the workflow's folder is at least as long as its path.
  const isTooShort = ({ size }: Stored): boolean => size < dirname(ref.path).length;
  if (roots.length === 0 && Object.values(outputs).every(isTooShort)) return unit.key;
  const common = new Set([dirname(ref.path), request.home].flatMap((folder) => folder.split(sep)));
  // A task may name a source after its folder, as in east/sales.csv.
  const folderNames = roots.flatMap((root) => root.split(sep).slice(-2)).filter((name) => !common.has(name));
  const places = [dirname(ref.path), ...roots].flatMap((folder) => [folder, pathToFileURL(folder).href]);
  const texts = [...places, ...folderNames].map(inJson);
  const namesPlace = Object.values(outputs).some((stored) => {
    const json = stored.kind === "value" ? cache.objects.readJson(stored) : "";
    return texts.some((text) => json.includes(text));
  });
  return namesPlace ? placedKey(unit, ref.path) : unit.key;
}
