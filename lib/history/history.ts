import { UsageError } from "../base/errors.ts";
import { isLive } from "../base/locks/lease.ts";
import type { Database } from "../base/sqlite.ts";
import type { Chart } from "../dag/chart.ts";
import { forgetUnusedManifests } from "./manifests.ts";
import type { LogLine, RunRecord, RunStatus, StageRecord } from "./records.ts";
import { openHistoryDatabase } from "./schema.ts";

export interface RunFilter {
  readonly workflow?: string;
  readonly status?: RunStatus;
  /** Only runs with a smaller `seq`: the next page. */
  readonly before?: number;
  readonly limit?: number;
}

export interface LogFilter {
  /** A mapped stage includes its items. */
  readonly stage?: string;
  readonly attempt?: number;
  /** Only lines with a greater `id`. */
  readonly after?: number;
  readonly limit?: number;
}

type Row = Record<string, string | number | null>;

const CRASH = "The process that ran it ended without warning.";

/** Reads past and present runs. A run whose process has died is marked as crashed on sight. */
export class History {
  readonly database: Database;

  constructor(readonly home: string) {
    this.database = openHistoryDatabase(home);
  }

  /** Newest first. */
  runs({ workflow, status, before, limit = -1 }: RunFilter = {}): RunRecord[] {
    this.markCrashes();
    const tests = Object.entries({ "workflow = ?": workflow, "status = ?": status, "seq < ?": before })
      .filter(([, wanted]) => wanted !== undefined);
    const where = tests.map(([test]) => test).join(" AND ") || "TRUE";
    const sql = `SELECT * FROM runs WHERE ${where} ORDER BY seq DESC LIMIT ?`;
    return this.database.all<Row>(sql, ...tests.map(([, wanted]) => wanted!), limit).map(toRun);
  }

  count(workflow: string, status: RunStatus): number {
    const sql = "SELECT count(*) AS runs FROM runs WHERE workflow = ? AND status = ?";
    return this.database.get<{ runs: number }>(sql, workflow, status)!.runs;
  }

  /** By its id, the start of its id, or `last`. */
  find(id: string): RunRecord | undefined {
    if (id === "last") return this.runs({ limit: 1 })[0];
    this.markCrashes();
    const rows = this.database.all<Row>("SELECT * FROM runs WHERE id >= ?1 AND id < ?1 || '~' ORDER BY id LIMIT 2", id);
    if (rows.length > 1 && rows[0].id !== id) {
      throw new UsageError(`"${id}" fits several runs, such as ${rows[0].id} and ${rows[1].id}. Give more of the id.`);
    }
    return rows.length > 0 ? toRun(rows[0]) : undefined;
  }

  run(id: string): RunRecord {
    const run = this.find(id);
    if (!run) throw new UsageError(`There is no run "${id}" in ${this.home}. The runs command lists them.`);
    return run;
  }

  /** In workflow order, each mapped stage before its items. */
  stages(run: RunRecord): StageRecord[] {
    return this.database.all<Row>("SELECT * FROM stages WHERE run = ? ORDER BY position, item", run.seq).map((row) => ({
      ...JSON.parse(row.details as string),
      name: row.name,
      position: row.position,
      item: row.item ?? undefined,
      status: row.status,
      startedAt: row.startedAt ?? undefined,
      endedAt: row.endedAt ?? undefined,
    }));
  }

  logs(run: RunRecord, { stage, attempt, after = 0, limit = -1 }: LogFilter = {}): (LogLine & { id: number })[] {
    return this.database.all(
      `SELECT id, stage, attempt, line, at, text FROM logs INDEXED BY logs_by_attempt
       WHERE run = ?1 AND (?2 IS NULL OR stage = ?2 OR substr(stage, 1, length(?2) + 1) = ?2 || '[')
         AND (?3 IS NULL OR attempt = ?3) AND id > ?4 ORDER BY id LIMIT ?5`,
      ...[run.seq, stage ?? null, attempt ?? null, after, limit],
    );
  }

  /** By stage name. */
  charts(run: RunRecord): Map<string, Chart[]> {
    const rows = this.database.all<{ stage: string; json: string }>("SELECT * FROM charts WHERE run = ?", run.seq);
    return new Map(rows.map(({ stage, json }) => [stage, JSON.parse(json)]));
  }

  /** The run's own process sees the request within a moment. */
  requestCancel(run: RunRecord): void {
    this.database.run("UPDATE runs SET cancelRequested = 1 WHERE seq = ?", run.seq);
  }

  /** Removes the runs that began before `instant`, except each workflow's `kept` newest. Returns how many went. */
  forgetBefore(instant: number, kept: number): number {
    const old = this.database.all<{ seq: number }>(
      `SELECT seq FROM (
         SELECT seq, startedAt, status, row_number() OVER (PARTITION BY workflow ORDER BY seq DESC) AS newness FROM runs
       ) WHERE newness > ? AND startedAt < ? AND status != 'running'`,
      ...[kept, instant],
    ).map(({ seq }) => seq);
    // In small steps, so that no live run waits long for the lock.
    for (let first = 0; first < old.length; first += 200) {
      const some = JSON.stringify(old.slice(first, first + 200));
      this.database.run("DELETE FROM runs WHERE seq IN (SELECT value FROM json_each(?))", some);
    }
    if (old.length > 0) forgetUnusedManifests(this.database);
    return old.length;
  }

  [Symbol.dispose](): void {
    this.database.close();
  }

  /** Ends the runs whose process has died. Call it before any query of your own. */
  markCrashes(): void {
    const running = this.database.all<{ seq: number; id: string }>("SELECT seq, id FROM runs WHERE status = 'running'");
    for (const { seq } of running.filter(({ id }) => !isLive(this.home, id))) {
      this.database.transaction(() => {
        const lastSign = `max(startedAt,
          coalesce((SELECT max(coalesce(endedAt, startedAt)) FROM stages WHERE run = ?1), 0),
          coalesce((SELECT max(at) FROM logs WHERE run = ?1), 0))`;
        const marked = this.database.run(
          `UPDATE runs SET status = 'crashed', error = ?2, endedAt = ${lastSign} WHERE seq = ?1 AND status = 'running'`,
          ...[seq, CRASH],
        );
        if (marked === 0) return;
        this.database.run(
          `UPDATE stages SET status = 'failed', details = json_set(details, '$.error', ?2),
           endedAt = (SELECT endedAt FROM runs WHERE seq = ?1) WHERE run = ?1 AND status = 'running'`,
          ...[seq, CRASH],
        );
        this.database.run("UPDATE stages SET status = 'cancelled' WHERE run = ? AND status = 'pending'", seq);
      });
    }
  }
}

function toRun({ cancelRequested: _, ...row }: Row): RunRecord {
  const parsed = ["params", "until", "results", "headline", "warnings", "period", "cause"].map((
    name,
  ) => [name, JSON.parse(String(row[name]))]);
  return { ...row, ...Object.fromEntries(parsed) };
}
