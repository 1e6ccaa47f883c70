import type { Database } from "../base/sqlite.ts";
import type { Manifest } from "../cache/manifest.ts";
import type { Chart } from "../dag/chart.ts";
import { KEPT_LINES, LogWindow } from "./log-window.ts";
import { saveManifests } from "./manifests.ts";
import type { LogLine, RunEnd, RunStart, StageRecord } from "./records.ts";

// Lists of runs read them all. The stages keep the rest.
const MOST_WARNINGS = 20;

/** Writes one run's history. Changes gather in memory until `flush`, so that thousands of stages share a commit. */
export class Recorder {
  readonly #seq: number;
  readonly #stages = new Map<string, StageRecord>();
  readonly #charts = new Map<string, readonly Chart[]>();
  readonly #manifests = new Map<string, Manifest>();
  readonly #logs = new Map<string, LogWindow>();
  readonly #endedLogs: LogWindow[] = [];

  constructor(private readonly database: Database, run: RunStart, stages: Iterable<StageRecord>) {
    this.#seq = database.transaction(() => {
      const { seq } = database.get<{ seq: number }>(
        `INSERT INTO runs (id, workflow, status, trigger, tick, rerunOf, path, cwd, params, until, period, cause, startedAt)
         VALUES (?, ?, 'running', ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING seq`,
        ...[run.id, run.workflow, run.trigger, run.tick, run.rerunOf, run.path, run.cwd],
        ...[JSON.stringify(run.params), JSON.stringify(run.until), JSON.stringify(run.period ?? null)],
        ...[JSON.stringify(run.cause ?? null), run.startedAt],
      )!;
      for (const stage of stages) this.#writeStage(seq, stage);
      return seq;
    });
  }

  stage(stage: StageRecord): void {
    this.#stages.set(stage.name, stage);
    if (stage.endedAt !== undefined) this.#endLog(stage.name);
  }

  manifest(key: string, manifest: Manifest): void {
    this.#manifests.set(key, manifest);
  }

  charts(stage: string, charts: readonly Chart[]): void {
    this.#charts.set(stage, charts);
  }

  log(stage: string, attempt: number, text: string): LogLine {
    let window = this.#logs.get(stage);
    if (window?.attempt !== attempt) {
      this.#endLog(stage);
      this.#logs.set(stage, window = new LogWindow(stage, attempt));
    }
    return window.add(text);
  }

  isCancelRequested(): boolean {
    return this.database.get("SELECT 1 FROM runs WHERE seq = ? AND cancelRequested", this.#seq) !== undefined;
  }

  flush(): void {
    const logs = [
      ...this.#endedLogs.splice(0).map((window) => window.take(true)),
      ...[...this.#logs.values()].map((window) => window.take(false)),
    ].filter((lines) => lines.length > 0);
    if (this.#stages.size + this.#charts.size + logs.length === 0) return;
    this.database.transaction(() => {
      saveManifests(this.database, this.#manifests);
      for (const lines of logs) this.#writeLog(lines);
      for (const stage of this.#stages.values()) this.#writeStage(this.#seq, stage);
      for (const [stage, charts] of this.#charts) {
        this.database.run("INSERT OR REPLACE INTO charts VALUES (?, ?, ?)", this.#seq, stage, JSON.stringify(charts));
      }
    });
    this.#stages.clear();
    this.#charts.clear();
    this.#manifests.clear();
  }

  finish({ status, results, headline, error, warnings = [] }: RunEnd): void {
    for (const stage of [...this.#logs.keys()]) this.#endLog(stage);
    this.database.transaction(() => {
      this.flush();
      this.database.run(
        "UPDATE runs SET status = ?, endedAt = ?, results = ?, headline = ?, error = ?, warnings = ? WHERE seq = ?",
        ...[status, Date.now(), JSON.stringify(results ?? null), JSON.stringify(headline), error],
        ...[JSON.stringify(warnings.slice(0, MOST_WARNINGS)), this.#seq],
      );
    });
  }

  #endLog(stage: string): void {
    const window = this.#logs.get(stage);
    if (window) this.#endedLogs.push(window);
    this.#logs.delete(stage);
  }

  #writeStage(seq: number, { name, position, item, status, startedAt, endedAt, ...details }: StageRecord): void {
    this.database.run(
      "INSERT OR REPLACE INTO stages VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
      ...[seq, name, position, item ?? null, status, startedAt ?? null, endedAt ?? null, JSON.stringify(details)],
    );
  }

  #writeLog(lines: readonly LogLine[]): void {
    for (const { stage, attempt, line, at, text } of lines) {
      const sql = "INSERT INTO logs (run, stage, attempt, line, at, text) VALUES (?, ?, ?, ?, ?, ?)";
      this.database.run(sql, this.#seq, stage, attempt, line, at, text);
    }
    const last = lines[lines.length - 1];
    if (last.line <= 2 * KEPT_LINES) return;
    this.database.run(
      "DELETE FROM logs WHERE run = ? AND stage = ? AND attempt = ? AND line > ? AND line <= ?",
      ...[this.#seq, last.stage, last.attempt, KEPT_LINES, last.line - KEPT_LINES],
    );
  }
}
