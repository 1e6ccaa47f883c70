import { join } from "node:path";
import { Database } from "../base/sqlite.ts";
import { endingsAfter } from "../history/endings.ts";
import type { History } from "../history/history.ts";
import type { RunRecord, RunTrigger } from "../history/records.ts";
import { type Notification, type NotificationEvent, recoveryOf, troubleOf } from "./notification.ts";
import { Outbox } from "./outbox.ts";

const MIGRATIONS = [
  `CREATE TABLE messages (
     seq INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, json TEXT NOT NULL, createdAt INTEGER NOT NULL,
     waiting INTEGER NOT NULL, tries INTEGER NOT NULL DEFAULT 0, nextTryAt INTEGER NOT NULL DEFAULT 0, fault TEXT,
     setAside INTEGER NOT NULL DEFAULT 0, target TEXT
   );
   CREATE INDEX waiting_messages ON messages (seq) WHERE waiting;
   -- What has gone wrong and not recovered: the workflow as a whole (scope ''), or one backfilled tick.
   CREATE TABLE troubles (workflow TEXT NOT NULL, scope TEXT NOT NULL, tick TEXT, PRIMARY KEY (workflow, scope));
   CREATE TABLE seen (ending INTEGER NOT NULL);
   INSERT INTO seen VALUES (0);`,
];

/** Decides what people must be told, once, however many processes share the home. */
export class Notifier {
  readonly outbox: Outbox;
  readonly #database: Database;

  /** `wanted` gives the events that go to the webhook. `log` hears of all. */
  constructor(
    private readonly history: History,
    private readonly wanted: () => readonly NotificationEvent[],
    private readonly log: (line: string) => void,
  ) {
    this.#database = new Database(join(history.home, "notifications.db"), MIGRATIONS);
    this.outbox = new Outbox(history.home, this.#database);
  }

  /** Looks at the runs that have ended since anyone last looked. */
  followRuns(now: number): void {
    const unseen = (): ReturnType<typeof endingsAfter> =>
      endingsAfter(this.history, this.#database.get<{ ending: number }>("SELECT ending FROM seen")!.ending);
    while (unseen().length > 0) {
      this.#database.transaction(() => {
        for (const { place, run } of unseen()) {
          this.#judge(run, now);
          this.#database.run("UPDATE seen SET ending = ?", place);
        }
      });
    }
  }

  /** Tells of something wrong, unless it has been told. */
  raise(trouble: Notification, now: number, run?: RunRecord): void {
    if (this.#database.get("SELECT 1 FROM messages WHERE id = ?", trouble.id)) return;
    const scope = run && this.#isOfBackfill(run) ? run.tick ?? "" : "";
    this.#database.transaction(() => {
      if (!this.#add(trouble, now)) return;
      this.#database.run("INSERT OR REPLACE INTO troubles VALUES (?, ?, ?)", trouble.workflow, scope, trouble.tick);
    });
  }

  [Symbol.dispose](): void {
    this.#database.close();
  }

  #judge(run: RunRecord, now: number): void {
    const trouble = troubleOf(run);
    if (trouble && run.trigger !== "manual") return this.raise(trouble, now, run);
    if (trouble || run.status !== "succeeded" || run.until.length > 0) return;
    // A past day or a trial by hand does not show that the next unattended run will work.
    const speaksForWorkflow = !this.#isOfBackfill(run) && this.#triggersOf(run).some((trigger) => trigger !== "manual");
    const ended = this.#database.run(
      "DELETE FROM troubles WHERE workflow = ? AND (tick = ? OR (scope = '' AND ?))",
      ...[run.workflow, run.tick, Number(speaksForWorkflow)],
    );
    if (ended > 0) this.#add(recoveryOf(run), now);
  }

  #isOfBackfill(run: RunRecord): boolean {
    return this.#triggersOf(run).includes("backfill");
  }

  /** What started the run, and each run that it continues. */
  #triggersOf({ trigger, rerunOf }: RunRecord): RunTrigger[] {
    const earlier = rerunOf === null ? undefined : this.history.find(rerunOf);
    return [trigger, ...earlier ? this.#triggersOf(earlier) : []];
  }

  #add(notification: Notification, now: number): boolean {
    const isNew = this.outbox.add(notification, this.wanted().some((event) => event === notification.event), now);
    if (isNew) this.log(notification.text);
    return isNew;
  }
}
