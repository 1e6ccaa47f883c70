import type { Backlog } from "../../cache/backlog.ts";
import type { Manifest } from "../../cache/manifest.ts";
import type { Report } from "../../dag/report.ts";
import type { Recorder } from "../../history/recorder.ts";
import type { LogLine, RunStart, StageRecord } from "../../history/records.ts";
import type { Secrets } from "../secrets.ts";

/** Follows a run as it goes, such as to show it on a terminal. */
export interface Observer {
  started(run: RunStart, stages: readonly StageRecord[]): void;
  stage(stage: StageRecord): void;
  log(line: LogLine): void;
}

const MOST_NOTES = 100;

/**
 * The state of a run's stages. Each change is masked, then goes to the history and to the observer, but not before the
 * cache has committed the results that it tells of.
 */
export class Journal {
  readonly stages: Map<string, StageRecord>;
  readonly #itemCounts = new Map<number, number>();

  constructor(
    stages: readonly StageRecord[],
    private readonly recorder: Recorder,
    private readonly backlog: Backlog,
    private readonly secrets: Secrets,
    private readonly observer?: Observer,
  ) {
    this.stages = new Map(stages.map((stage) => [stage.name, stage]));
  }

  of(name: string): StageRecord {
    return this.stages.get(name)!;
  }

  add(stage: StageRecord): void {
    this.stages.set(stage.name, stage);
    this.recorder.stage(stage);
    this.backlog.afterResults(() => {
      // Of a stage that has ended meanwhile, only the end is news.
      if (stage.endedAt !== undefined || this.of(stage.name).endedAt === undefined) this.observer?.stage(stage);
    });
  }

  /** Adds an item of a mapped stage, or a stage of a mapped group. It is listed after those added before it. */
  addWithin(parent: string, stage: Omit<StageRecord, "position">): void {
    const { position } = this.of(parent);
    const item = this.#itemCounts.get(position) ?? 0;
    this.#itemCounts.set(position, item + 1);
    this.add({ ...stage, position, item, parent });
  }

  update(name: string, change: Partial<StageRecord>): void {
    const masked = { ...this.of(name), ...change };
    const { reason, error, waiting, progress, attempts } = change;
    const { secrets } = this;
    if (reason) masked.reason = secrets.mask(reason);
    if (error) masked.error = secrets.mask(error);
    if (waiting) masked.waiting = secrets.mask(waiting);
    if (progress) masked.progress = secrets.maskDeep(progress);
    if (attempts?.some(({ error }) => error)) masked.attempts = secrets.maskDeep(attempts);
    this.add(masked);
  }

  /** Keeps what a stage is made from, also if it then fails, for comparing runs. */
  identify(name: string, key: string, manifest: Manifest): void {
    this.recorder.manifest(key, manifest);
    this.stages.set(name, { ...this.of(name), key });
  }

  /** Ends a stage. One that never started takes no time. */
  end(name: string, change: Partial<StageRecord>): void {
    this.update(name, { endedAt: Date.now(), progress: undefined, waiting: undefined, ...change });
  }

  /** Shows a report, which must be masked already since the cache keeps it too. */
  report(name: string, { metrics, notes, charts, warnings }: Partial<Report>): void {
    if (charts?.length) this.recorder.charts(name, charts);
    if (notes?.length) this.update(name, { notes: notes.slice(0, MOST_NOTES) });
    if (warnings?.length) this.update(name, { warnings: [...warnings] });
    if (metrics && Object.keys(metrics).length > 0) this.update(name, { metrics });
  }

  log(name: string, attempt: number, text: string): void {
    const line = this.recorder.log(name, attempt, this.secrets.mask(text));
    this.backlog.afterResults(() => this.observer?.log(line));
  }

  flush(): void {
    this.backlog.flush();
    this.recorder.flush();
  }
}
