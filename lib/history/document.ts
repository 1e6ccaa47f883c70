import { type Stored, wholePath } from "../cache/stored.ts";
import { writeWholeCopies } from "../cache/views/whole-copies.ts";
import type { Period } from "../dag/period.ts";
import type { Warning } from "../dag/report.ts";
import type { Cause } from "./cause.ts";
import type { History } from "./history.ts";
import {
  durationOf,
  type RunRecord,
  type RunStatus,
  type RunWarning,
  type StageRecord,
  type StageStatus,
  warningsOf,
} from "./records.ts";

/** A run in a list, as `--json` and the API give it. Users' programs rely on every field. */
export interface RunSummary {
  readonly id: string;
  readonly workflow: string;
  readonly status: RunStatus;
  readonly trigger: string;
  readonly cause: Cause | null;
  readonly tick: string | null;
  readonly period: Period | null;
  readonly rerunOf: string | null;
  readonly params: Readonly<Record<string, unknown>>;
  readonly startedAt: string;
  readonly ms: number;
  readonly error: string | null;
  readonly warnings: readonly RunWarning[];
  readonly results: unknown;
}

export interface StageDocument {
  readonly name: string;
  /** The mapped stage or group of which this is a part. */
  readonly parent?: string;
  readonly group?: string;
  readonly skippedBy?: StageRecord["skippedBy"];
  /** It failed, and its parent went on without it. */
  readonly tolerated?: boolean;
  readonly status: StageStatus;
  readonly ms: number;
  readonly reason: string | null;
  /** The path of its output; of the first, if it has several. */
  readonly output: string | null;
  /** The paths of named outputs. */
  readonly outputs?: Readonly<Record<string, string>>;
  readonly error: string | null;
  readonly attempts: number;
  readonly metrics?: Readonly<Record<string, number>>;
  readonly notes?: readonly string[];
  readonly warnings?: readonly Warning[];
  readonly cpuMs?: number;
  readonly peakMemoryBytes?: number;
}

export interface RunDocument extends RunSummary {
  readonly stages: readonly StageDocument[];
}

export function runSummary(run: RunRecord): RunSummary {
  const { id, workflow, status, trigger, tick, rerunOf, params, error, warnings } = run;
  const startedAt = new Date(run.startedAt).toISOString();
  const results = run.results ?? {};
  return {
    id,
    workflow,
    status,
    trigger,
    cause: run.cause ?? null,
    tick,
    period: run.period ?? null,
    rerunOf,
    params,
    startedAt,
    ms: durationOf(run),
    error,
    warnings,
    results,
  };
}

/**
 * It first writes out the tables that are views, so that each path leads to a file or has a warning. `hasJustRun` spares
 * checking their files again.
 */
export async function runDocument(
  history: History,
  run: RunRecord,
  { stages = history.stages(run), hasJustRun = false } = {},
): Promise<RunDocument> {
  const outputsOf = ({ outputs = {} }: StageRecord): Stored[] => Object.values(outputs);
  // A rerun takes over a finished effect whose output it does not need, whatever has become of that.
  const areChecked = hasJustRun && run.rerunOf === null;
  const faults = await writeWholeCopies(history.home, stages.flatMap(outputsOf), { areChecked });
  for (const text of faults.values()) console.warn(text);
  const faultsOf = (stage: StageRecord): Warning[] =>
    outputsOf(stage).flatMap(({ hash }) => faults.get(hash) ?? []).map((text) => ({ text }));
  const { results, ...summary } = runSummary(run);
  return {
    ...summary,
    warnings: [...summary.warnings, ...warningsOf(stages.map((stage) => ({ ...stage, warnings: faultsOf(stage) })))],
    stages: stages.map((stage) => stageDocument(history.home, stage, faultsOf(stage))),
    results,
  };
}

function stageDocument(home: string, stage: StageRecord, faults: readonly Warning[]): StageDocument {
  const paths = Object.entries(stage.outputs ?? {}).map(([name, stored]) => [name, wholePath(home, stored)]);
  return {
    name: stage.name,
    parent: stage.parent,
    group: stage.group,
    skippedBy: stage.skippedBy,
    tolerated: stage.tolerated,
    status: stage.status,
    ms: durationOf(stage),
    reason: stage.reason ?? null,
    output: paths[0]?.[1] ?? null,
    outputs: paths[0]?.[0] ? Object.fromEntries(paths) : undefined,
    error: stage.error ?? null,
    attempts: stage.attempts?.length ?? 0,
    metrics: stage.metrics,
    notes: stage.notes,
    warnings: faults.length > 0 ? [...stage.warnings ?? [], ...faults] : stage.warnings,
    ...stage.usage,
  };
}
