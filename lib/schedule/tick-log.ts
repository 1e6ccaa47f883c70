import type { Database } from "../base/sqlite.ts";
import { openScheduleDatabase } from "./schema.ts";

export interface TickRecord {
  readonly workflow: string;
  readonly tick: number;
  readonly outcome: "queued" | "started" | "skipped" | "refused";
  /** Chosen when the tick is queued. A run's id is unique, so whoever starts it, it starts once. */
  readonly runId?: string;
  readonly reason?: string;
}

export interface ScheduleRow {
  /** The cron expression and time zone that `cursor` belongs to. */
  readonly timing: string | null;
  /** Every tick up to this instant has been dealt with. */
  readonly cursor: number;
  readonly paused: boolean;
}

/** What became of each tick. Schedulers on one home share it. */
export class TickLog {
  readonly database: Database;

  constructor(home: string) {
    this.database = openScheduleDatabase(home);
  }

  schedule(workflow: string): ScheduleRow {
    const row = this.database.get<ScheduleRow>(
      "SELECT timing, cursor, paused FROM schedules WHERE workflow = ?",
      workflow,
    );
    return { timing: row?.timing ?? null, cursor: row?.cursor ?? 0, paused: Boolean(row?.paused) };
  }

  setCursor(workflow: string, timing: string | null, cursor: number): void {
    this.database.run(
      "INSERT INTO schedules (workflow, timing, cursor) VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET timing = ?2, cursor = ?3",
      ...[workflow, timing, cursor],
    );
  }

  setPaused(workflow: string, paused: boolean): void {
    const sql = "INSERT INTO schedules (workflow, paused) VALUES (?1, ?2) ON CONFLICT DO UPDATE SET paused = ?2";
    this.database.run(sql, workflow, Number(paused));
  }

  /** The file that has each workflow's name, so that a copy cannot take it. */
  owners(): Map<string, string> {
    const rows = this.database.all<{ workflow: string; file: string }>("SELECT workflow, file FROM owners");
    return new Map(rows.map(({ workflow, file }) => [workflow, file]));
  }

  setOwner(workflow: string, file: string): void {
    this.database.run("INSERT OR REPLACE INTO owners VALUES (?, ?)", workflow, file);
  }

  add({ workflow, tick, outcome, runId, reason }: TickRecord): void {
    const values = [workflow, tick, outcome, runId ?? null, reason ?? null, Number(outcome === "skipped")];
    this.database.run("INSERT OR IGNORE INTO ticks VALUES (?, ?, ?, ?, ?, ?)", ...values);
  }

  dequeue({ workflow, tick }: TickRecord, outcome: "started" | "refused", reason?: string): boolean {
    return this.database.run(
      `UPDATE ticks SET outcome = ?1, reason = ?2, runId = iif(?1 = 'started', runId, NULL)
       WHERE workflow = ?3 AND tick = ?4 AND outcome = 'queued'`,
      ...[outcome, reason ?? null, workflow, tick],
    ) > 0;
  }

  /** True for just one caller, which then reports how the tick ended. */
  settle({ workflow, tick }: TickRecord): boolean {
    return this.database.run(
      "UPDATE ticks SET settled = 1 WHERE workflow = ? AND tick = ? AND NOT settled",
      workflow,
      tick,
    ) > 0;
  }

  /** Oldest first. */
  queued(workflow: string): TickRecord[] {
    return this.#ticks("workflow = ? AND NOT settled AND outcome = 'queued' ORDER BY tick", workflow);
  }

  unsettled(): TickRecord[] {
    return this.#ticks("NOT settled AND outcome != 'queued'");
  }

  /** Newest first. */
  recent(workflow: string, limit: number): TickRecord[] {
    return this.#ticks("workflow = ? ORDER BY tick DESC LIMIT ?", workflow, limit);
  }

  forgetBefore(instant: number): void {
    this.database.run("DELETE FROM ticks WHERE tick < ? AND settled", instant);
  }

  [Symbol.dispose](): void {
    this.database.close();
  }

  #ticks(where: string, ...values: (string | number)[]): TickRecord[] {
    return this.database.all<TickRecord>(
      `SELECT workflow, tick, outcome, runId, reason FROM ticks WHERE ${where}`,
      ...values,
    )
      .map((row) => ({ ...row, runId: row.runId ?? undefined, reason: row.reason ?? undefined }));
  }
}
