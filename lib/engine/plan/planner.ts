import { sha256 } from "../../base/hash.ts";
import { countOf, formatDuration } from "../../base/text/units.ts";
import type { Cache, Entry } from "../../cache/cache.ts";
import { Latest } from "../../cache/latest.ts";
import { keyOf } from "../../cache/manifest.ts";
import { ReadChecker } from "../../cache/reads/check.ts";
import { anchorsOf } from "../../cache/reads/portable.ts";
import type { Read } from "../../cache/reads/reads.ts";
import { type Circumstances, describeChanges, joinReasons } from "../../cache/reasons.ts";
import type { Stage } from "../../dag/wiring/step.ts";
import { isFinished } from "../../history/records.ts";
import { type Earlier, FinishedEffects } from "./finished-effects.ts";
import type { Item, Resolved } from "./inputs.ts";
import { distinctLabels } from "./item-labels.ts";
import type { Prepared } from "./prepare.ts";
import { changesInStored } from "./secret-reads.ts";
import type { SharedResults } from "./shared-results.ts";
import { placedKey, sourcesOf, type Unit } from "./unit.ts";

export type Decision =
  | { readonly action: "reuse"; readonly entry: Entry; readonly reason?: string }
  | { readonly action: "run"; readonly reason: string };

/** Decides whether a unit must run, and says why. `run` and `plan` share it, so they cannot disagree. */
export class Planner {
  readonly reads: ReadChecker;
  readonly #latest: Latest;
  readonly #effects?: FinishedEffects;

  constructor(
    private readonly prepared: Prepared,
    private readonly cache: Cache,
    private readonly earlier?: Earlier,
    private readonly shared?: SharedResults,
  ) {
    this.#latest = new Latest(cache.index, prepared.workflow.name);
    const { cwd, home } = prepared.request;
    this.reads = new ReadChecker(anchorsOf(prepared.ref.path, cwd, home), cache.hashes);
    this.#effects = earlier && new FinishedEffects(earlier, prepared.graph, cache);
  }

  unit(stage: Stage, resolved: Readonly<Record<string, Resolved>>, name = stage.name): Unit {
    const pick = <Part extends keyof Resolved>(part: Part): Record<string, Resolved[Part]> =>
      Object.fromEntries(Object.entries(resolved).map(([input, both]) => [input, both[part]]));
    const variables = [...stage.task.env ?? [], ...stage.task.secrets ?? []];
    const env = Object.fromEntries(
      variables.map((variable) => [variable, sha256(JSON.stringify([variable, Deno.env.get(variable)]))]),
    );
    const manifest = { code: this.prepared.code.get(stage.task)!.mark, inputs: pick("mark"), env };
    return { name, stage, inputs: pick("input"), manifest, params: this.prepared.storedParams, key: keyOf(manifest) };
  }

  items(stage: Stage, shared: Readonly<Record<string, Resolved>>, items: readonly Item[]): Unit[] {
    const labels = distinctLabels(items.map(({ label }) => label), this.prepared.secrets);
    return items.map((item, index) =>
      this.unit(stage, { ...shared, [stage.over!]: item }, `${stage.name}[${labels[index]}]`)
    );
  }

  async decide(unit: Unit, checker: ReadChecker = this.reads): Promise<Decision> {
    const local = await this.decideLocally(unit, checker);
    if (local.action === "reuse" || !this.shared || !unit.stage.cache || this.#isForced(unit)) return local;
    const sources = sourcesOf(unit).map(({ path }) => path);
    const holds = async (entry: Entry): Promise<boolean> =>
      !expiryOf(unit, entry) &&
      (!entry.reads || (await changesInStored(checker, entry.reads, sources, 1)).length === 0);
    const entry = await this.shared.take(unit, holds);
    return entry ? { action: "reuse", entry, reason: "from the shared cache" } : local;
  }

  async decideLocally(unit: Unit, checker: ReadChecker): Promise<Decision> {
    if (this.#isForced(unit)) return { action: "run", reason: FORCED };
    if (!unit.stage.cache) {
      const finished = await this.#effects?.find(unit);
      return finished ? { action: "reuse", ...finished } : { action: "run", reason: NEVER_CACHED };
    }
    const sources = sourcesOf(unit).map(({ path }) => path);
    let newest: Entry | undefined;
    for (const entry of this.cache.offered(unit.key, placedKey(unit, this.prepared.ref.path))) {
      newest ??= entry;
      if (entry.reads && (await changesInStored(checker, entry.reads, sources, 1)).length > 0) continue;
      const expiry = expiryOf(unit, entry);
      if (expiry) return { action: "run", reason: expiry };
      const lookup = await this.cache.take(entry);
      if (lookup.found === "intact") return { action: "reuse", entry };
      return { action: "run", reason: `its cached output was ${lookup.found}` };
    }
    const before = this.#latest.of(unit.name);
    if (!before && !newest) return { action: "run", reason: this.#failedEarlier(unit) ?? "no earlier result" };
    const changes = [
      ...before ? await this.#changesSince(before, unit, true, checker) : [],
      ...newest?.reads ? await changesInStored(checker, newest.reads, sources) : [],
    ];
    const lack = before?.uncachedBecause
      ? `its last result was not cached (${before.uncachedBecause})`
      : "its result is no longer in the cache";
    return { action: "run", reason: joinReasons([...new Set(changes)]) || lack };
  }

  /** Why a unit will run, whatever the inputs that it still lacks turn out to be. */
  async certainReason(unit: Unit): Promise<string | undefined> {
    if (this.#isForced(unit)) return FORCED;
    if (!unit.stage.cache) return NEVER_CACHED;
    const before = this.#latest.of(unit.name);
    return before
      ? joinReasons(await this.#changesSince(before, unit, false, this.reads)) || undefined
      : "no earlier result";
  }

  /** What differs from the last time that the unit finished: in its key, and in what it read then. */
  async #changesSince(before: Circumstances, unit: Unit, complete: boolean, checker: ReadChecker): Promise<string[]> {
    const [last] = this.cache.offered(this.#latest.keyOf(unit.name)!);
    const { checked = [], onLoad = [], ranIn } = last?.reads ?? {};
    const isSameCode = before.manifest.code.hash === unit.manifest.code.hash;
    const changesOf = (checked: readonly Read[]): Promise<string[]> =>
      changesInStored(checker, { checked, ranIn }, undefined);
    const [read, loaded] = [await changesOf(checked), isSameCode ? [] : await changesOf(onLoad)];
    const keyed = describeChanges(before, unit, complete);
    // Of several things that changed on load most are other stages' concern, and must not crowd out the cause.
    const causes = loaded.length > 1 ? [...read, ...keyed, ...loaded] : [...loaded, ...read, ...keyed];
    const expiry = last && !complete ? expiryOf(unit, last) : undefined;
    return [...new Set([...causes, ...expiry ? [expiry] : []])];
  }

  /** Makes these circumstances the ones that the next reason is told against. `ran` is given if it was computed. */
  finished({ name, key, manifest, params }: Unit, ran?: { readonly uncachedBecause?: string }): void {
    if (!ran && this.#latest.keyOf(name) === key) return;
    this.cache.backlog.postpone(() => this.#latest.set(name, key, { manifest, params, ...ran }));
  }

  #isForced({ name, stage }: Unit): boolean {
    const selectors = [name, stage.declaredAs + name.slice(stage.name.length), ...stage.selectors];
    if (this.prepared.request.force?.some((forced) => selectors.includes(forced))) return true;
    // Otherwise a rerun would pass off the result that the user wanted replaced.
    const record = this.earlier?.stages.get(name);
    return record?.reason === FORCED && !isFinished(record.status);
  }

  #failedEarlier({ name }: Unit): string | undefined {
    return this.earlier?.stages.get(name)?.status === "failed" ? `it failed in run ${this.earlier.id}` : undefined;
  }
}

export const FORCED = "forced";
export const NEVER_CACHED = "it is never cached (cache: false)";

function expiryOf({ stage: { expiresMs } }: Unit, { madeAt = 0 }: Entry): string | undefined {
  const isOver = expiresMs !== undefined && Date.now() - madeAt >= expiresMs;
  return isOver ? `its result expired after ${formatDuration(expiresMs)}` : undefined;
}

/** Why a mapped stage runs. */
export function itemsReason(running: number, all: number, firstReason: string | null | undefined): string {
  return `${running} of ${countOf(all, "item")}: ${firstReason}`;
}
