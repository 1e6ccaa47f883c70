import type { History } from "./history.ts";
import type { RunRecord, RunStatus, StageRecord } from "./records.ts";

// Each query here walks an index and stops at its limit, so its time does not grow with the history.

/** A run without its params and results, which can be large. */
export interface RunBrief extends
  Pick<
    RunRecord,
    "seq" | "id" | "workflow" | "status" | "trigger" | "startedAt" | "endedAt" | "headline" | "error" | "warnings"
  > {
  /** Its results have `synthetic: true`. */
  readonly synthetic: boolean;
}

export interface BriefFilter {
  readonly workflow?: string;
  readonly status?: RunStatus;
  /** Only runs with a smaller `seq`. */
  readonly before?: number;
  /** Only the runs that come next after this `seq`. */
  readonly after?: number;
  readonly limit: number;
}

export type StageBrief = Pick<StageRecord, "name" | "status" | "startedAt" | "endedAt">;

/** Newest first. */
export function runBriefs(history: History, { workflow, status, before, after, limit }: BriefFilter): RunBrief[] {
  history.markCrashes();
  const tests = Object.entries({ "workflow = ?": workflow, "status = ?": status, "seq < ?": before, "seq > ?": after })
    .filter(([, wanted]) => wanted !== undefined);
  const rows = history.database.all<
    Omit<RunBrief, "headline" | "warnings"> & { headline: string | null; warnings: string }
  >(
    `SELECT seq, id, workflow, status, trigger, startedAt, endedAt, headline, error, warnings,
       json_type(results, '$.synthetic') IS 'true' AS synthetic
     FROM runs WHERE ${tests.map(([test]) => test).join(" AND ") || "TRUE"}
     ORDER BY seq ${after === undefined ? "DESC" : "ASC"} LIMIT ?`,
    ...tests.map(([, wanted]) => wanted!),
    limit,
  );
  return rows.map((row) => ({
    ...row,
    warnings: JSON.parse(row.warnings),
    headline: JSON.parse(String(row.headline)),
    synthetic: Boolean(row.synthetic),
  }))
    .sort((a, b) => b.seq - a.seq);
}

/** The workflows that have runs, in name order. It jumps from name to name, where DISTINCT would read every run. */
export function recordedWorkflows(history: History): string[] {
  return history.database.all<{ name: string }>(
    `WITH RECURSIVE names (name) AS (
       SELECT min(workflow) FROM runs
       UNION ALL SELECT (SELECT min(workflow) FROM runs WHERE workflow > name) FROM names WHERE name IS NOT NULL
     ) SELECT name FROM names WHERE name IS NOT NULL`,
  ).map(({ name }) => name);
}

/** A run's first stages in workflow order, without the items of mapped stages. */
export function stageBriefs(history: History, run: Pick<RunRecord, "seq">, limit: number): StageBrief[] {
  return history.database.all<StageBrief>(
    "SELECT name, status, startedAt, endedAt FROM stages WHERE run = ? AND item IS NULL ORDER BY position LIMIT ?",
    ...[run.seq, limit],
  ).map((row) => ({ ...row, startedAt: row.startedAt ?? undefined, endedAt: row.endedAt ?? undefined }));
}
