import type { Database } from "../../base/sqlite.ts";
import type { Params } from "../../dag/params.ts";
import type { Period } from "../../dag/period.ts";
import type { Cause } from "../../history/cause.ts";
import { newRunId } from "../../history/records.ts";

/** What an event gives its run. */
export interface EventRequest {
  readonly cause: Cause;
  readonly params: Params;
  readonly tick?: string;
  readonly period?: Period;
}

export interface TriggerEvent extends EventRequest {
  readonly workflow: string;
  /** Chosen when the event is queued. A run's id is unique, so whoever starts it, it starts once. */
  readonly runId: string;
  readonly at: number;
  readonly outcome: "queued" | "started" | "refused";
  readonly reason?: string;
}

/** What became of each event, and how far each trigger has got. Schedulers on one home share it. */
export class EventLog {
  constructor(readonly database: Database) {}

  add(workflow: string, request: EventRequest, now: number, refusal?: string): void {
    this.database.run(
      "INSERT INTO events (workflow, runId, at, request, outcome, reason) VALUES (?, ?, ?, ?, ?, ?)",
      ...[workflow, newRunId(), now, JSON.stringify(request), refusal ? "refused" : "queued", refusal ?? null],
    );
  }

  /** True for just one caller. */
  dequeue({ runId }: TriggerEvent, outcome: "started" | "refused", reason?: string): boolean {
    const sql =
      "UPDATE events SET outcome = ?1, reason = ?2, settled = ?1 = 'started' WHERE runId = ?3 AND outcome = 'queued'";
    return this.database.run(sql, outcome, reason ?? null, runId) > 0;
  }

  next(workflow: string): TriggerEvent | undefined {
    return this.#events("workflow = ? AND NOT settled AND outcome = 'queued' ORDER BY seq LIMIT 1", workflow)[0];
  }

  queued(workflow: string): number {
    const sql = "SELECT count(*) AS queued FROM events WHERE workflow = ? AND NOT settled AND outcome = 'queued'";
    return this.database.get<{ queued: number }>(sql, workflow)!.queued;
  }

  /** The refusals that nobody has reported yet. */
  unsettled(): TriggerEvent[] {
    return this.#events("NOT settled AND outcome = 'refused'");
  }

  settle({ runId }: TriggerEvent): void {
    this.database.run("UPDATE events SET settled = 1 WHERE runId = ?", runId);
  }

  /** Newest first. */
  recent(workflow: string, limit: number): TriggerEvent[] {
    return this.#events("workflow = ? ORDER BY seq DESC LIMIT ?", workflow, limit);
  }

  /** By the text of each trigger that has been seen: for one after a workflow, the last ending dealt with. */
  places(workflow: string): Map<string, number> {
    const sql = "SELECT trigger, place FROM triggers WHERE workflow = ?";
    return new Map(
      this.database.all<{ trigger: string; place: number }>(sql, workflow).map((row) => [row.trigger, row.place]),
    );
  }

  setPlace(workflow: string, trigger: string, place: number): void {
    this.database.run("INSERT OR REPLACE INTO triggers VALUES (?, ?, ?)", workflow, trigger, place);
  }

  /** Forgets the other triggers, so that one added again does not make up for the time between. */
  keepOnly(workflow: string, triggers: readonly string[]): void {
    for (const trigger of this.places(workflow).keys()) {
      if (triggers.includes(trigger)) continue;
      this.database.run("DELETE FROM triggers WHERE workflow = ? AND trigger = ?", workflow, trigger);
    }
  }

  forgetBefore(instant: number): void {
    this.database.run("DELETE FROM events WHERE at < ? AND settled", instant);
    this.database.run("DELETE FROM arrivals WHERE goneAt < ?", instant);
  }

  #events(where: string, ...values: (string | number)[]): TriggerEvent[] {
    const sql = `SELECT workflow, runId, at, outcome, reason, request FROM events WHERE ${where}`;
    return this.database.all<TriggerEvent & { request: string }>(sql, ...values)
      .map(({ request, reason, ...row }) => ({ ...row, ...JSON.parse(request), reason: reason ?? undefined }));
  }
}
