import type { StoredOutputs } from "../cache/stored.ts";
import type { Period } from "../dag/period.ts";
import type { Progress, Usage, Warning } from "../dag/report.ts";
import type { Cause } from "./cause.ts";

export const RUN_STATUSES = ["running", "succeeded", "failed", "cancelled", "crashed"] as const;
export type RunStatus = typeof RUN_STATUSES[number];
export type StageStatus = "pending" | "running" | "ran" | "cached" | "failed" | "skipped" | "cancelled";
export type RunTrigger = "manual" | "dashboard" | "schedule" | "backfill" | "workflow" | "files";

/** What is known of a run when it starts. Times are milliseconds since 1970. */
export interface RunStart {
  readonly id: string;
  readonly workflow: string;
  readonly trigger: RunTrigger;
  readonly cause?: Cause | null;
  readonly tick: string | null;
  readonly period?: Period | null;
  readonly rerunOf: string | null;
  /** The workflow's file. */
  readonly path: string;
  readonly cwd: string;
  readonly params: Readonly<Record<string, unknown>>;
  readonly until: readonly string[];
  readonly startedAt: number;
}

export interface RunEnd {
  readonly status: RunStatus;
  readonly results: unknown;
  readonly headline: { readonly name: string; readonly value: number } | null;
  readonly error: string | null;
  readonly warnings?: readonly RunWarning[];
}

export interface RunWarning extends Warning {
  readonly stage: string;
}

export interface RunRecord extends RunStart, RunEnd {
  /** Rises with each run. */
  readonly seq: number;
  readonly endedAt: number | null;
  /** Its stages' first warnings, held models before the others. Empty until it has ended. */
  readonly warnings: readonly RunWarning[];
}

export interface AttemptRecord {
  readonly startedAt: number;
  readonly endedAt?: number;
  readonly error?: string;
}

/** A stage of a run, an item of a mapped stage, or a stage of a mapped group. */
export interface StageRecord {
  readonly name: string;
  /** Its place in the workflow. Items share that of their mapped stage. */
  readonly position: number;
  readonly item?: number;
  readonly parent?: string;
  readonly mapped?: boolean;
  /** The outermost group that it lies in. */
  readonly group?: string;
  readonly skippedBy?: "when" | "failure";
  /** It failed, and its mapped stage or group went on without it. */
  readonly tolerated?: boolean;
  readonly needs: readonly string[];
  readonly status: StageStatus;
  /** When all that it needs had finished. */
  readonly readyAt?: number;
  readonly startedAt?: number;
  readonly endedAt?: number;
  readonly reason?: string;
  readonly error?: string;
  /** What a pending stage waits for, when that is not another stage or a core. */
  readonly waiting?: string;
  readonly progress?: Progress;
  readonly attempts?: readonly AttemptRecord[];
  /** The key of its code and inputs, and that of the cache entry that holds its outputs. */
  readonly key?: string;
  readonly entry?: string;
  /** By which a rerun knows an effect whose name holds only its position in a list. */
  readonly itemKey?: string;
  readonly outputs?: StoredOutputs;
  readonly metrics?: Readonly<Record<string, number>>;
  readonly notes?: readonly string[];
  readonly warnings?: readonly Warning[];
  /** Of its last attempt. */
  readonly usage?: Usage;
}

export interface LogLine {
  readonly stage: string;
  readonly attempt: number;
  /** Counts from 1 in each attempt. A gap marks lines that were left out. */
  readonly line: number;
  readonly at: number;
  readonly text: string;
}

export function newRunId(): string {
  return crypto.getRandomValues(new Uint8Array(6)).toHex();
}

export function isFinished(status: StageStatus | undefined): boolean {
  return status === "ran" || status === "cached";
}

export function warningsOf(stages: readonly StageRecord[]): RunWarning[] {
  return stages.flatMap(({ name, warnings = [] }) => warnings.map((warning) => ({ stage: name, ...warning })))
    .sort((a, b) => Number(b.kind === "held-model") - Number(a.kind === "held-model"));
}

/** How a run is shown: its status, unless it succeeded with doubts. */
export type Standing = RunStatus | "warned" | "held";

export function standingOf({ status, warnings }: Pick<RunRecord, "status" | "warnings">): Standing {
  if (status !== "succeeded" || warnings.length === 0) return status;
  return warnings.some(({ kind }) => kind === "held-model") ? "held" : "warned";
}

export function durationOf({ startedAt, endedAt }: { startedAt?: number; endedAt?: number | null }): number {
  return startedAt === undefined ? 0 : (endedAt ?? Date.now()) - startedAt;
}
