import { formatDuration, formatSize, formatTime } from "../../lib/base/text/units.ts";
import { durationOf, type RunRecord, type StageRecord } from "../../lib/history/records.ts";
import type { Dashboard } from "../dashboard.ts";
import type { Html } from "../html.ts";
import { historyLink, runLink, stageLink } from "../links.ts";
import { Heading, Page, Problem, REFRESH } from "../parts/layout.tsx";
import { StatusBadge, StatusShape, SyntheticBadge } from "../parts/status.tsx";
import { ErrorText, RerunStage } from "../run/failures.tsx";
import { type LogQuery, StageLog } from "../run/log.tsx";
import { Output } from "../run/outputs.tsx";
import { ProgressBar } from "../run/progress.tsx";
import { Charts, Metrics, Notes } from "../run/reports.tsx";
import { type ListQuery, Timeline, whyOf } from "../run/timeline.tsx";
import { Warnings } from "../run/warnings.tsx";
import { Cancel, isSynthetic } from "./run.tsx";

const MOST_NEIGHBOURS = 30;

interface StageProps {
  readonly dashboard: Dashboard;
  readonly run: RunRecord;
  readonly stage: StageRecord;
  /** All of the run's. */
  readonly stages: readonly StageRecord[];
  readonly list: ListQuery;
  readonly log: LogQuery;
}

export function StagePage({ dashboard: { history, places }, run, stage, stages, list, log }: StageProps): Html {
  const { name, parent, status, startedAt, progress, error, usage } = stage;
  const items = stages.filter((other) => other.parent === name);
  const needs = new Set(stage.needs);
  const trail: [string, string][] = [["Runs", "/runs"], [run.workflow, historyLink(run.workflow)], [
    run.id,
    runLink(run),
  ]];
  if (parent) trail.push([parent, stageLink(run, parent)]);
  const times = startedAt === undefined ? [] : [formatTime(startedAt), formatDuration(durationOf(stage))];
  if (usage) times.push(`CPU ${formatDuration(usage.cpuMs)}`, `peak memory ${formatSize(usage.peakMemoryBytes)}`);
  const title = (
    <>
      {name} <StatusBadge status={status} />
      {isSynthetic(run) && <SyntheticBadge />}
    </>
  );
  const outputs = Object.entries(stage.outputs ?? {})
    .map(([output, stored]) => <Output home={places.home} run={run} stage={stage} name={output} stored={stored} />);
  return (
    <Page title={`${name} ${status}`} section="Runs" refresh={run.status === "running" ? REFRESH.busy : undefined}>
      <Heading trail={trail} title={title} detail={[...times, whyOf(stage)].filter(Boolean).join(" · ")}>
        <RerunStage run={run} stage={stage} />
        <Cancel run={run} />
      </Heading>
      {error && (
        <Problem title={`${name} failed`}>
          <ErrorText error={error} />
        </Problem>
      )}
      <Warnings run={run} stages={[stage, ...items]} />
      <div class="filters" id="neighbours">
        <Neighbours label="Needs" run={run} stages={stages.filter((other) => needs.has(other.name))} />
        <Neighbours label="Needed by" run={run} stages={stages.filter((other) => other.needs.includes(name))} />
      </div>
      {progress && status === "running" && (
        <p class="card" id="progress">
          <ProgressBar progress={progress} />
        </p>
      )}
      <Metrics run={run} stages={[stage]} />
      {items.length > 0
        ? <Timeline title="Items" run={run} stages={items} link={stageLink(run, name)} list={list} />
        : <StageLog history={history} run={run} stage={stage} query={log} />}
      <Notes stages={[stage]} />
      <Charts history={history} run={run} stages={[stage, ...items]} />
      {outputs}
    </Page>
  );
}

function Neighbours(
  { label, run, stages }: Pick<StageProps, "run" | "stages"> & { readonly label: string },
): Html | null {
  if (stages.length === 0) return null;
  return (
    <nav class="chips" aria-label={label}>
      <span class="hint">{label}</span>
      {stages.slice(0, MOST_NEIGHBOURS).map(({ name, status }) => (
        <a href={stageLink(run, name)} aria-label={`${name}: ${status}`}>
          <StatusShape status={status} />
          {name}
        </a>
      ))}
      {stages.length > MOST_NEIGHBOURS && <span class="hint">and {stages.length - MOST_NEIGHBOURS} more</span>}
    </nav>
  );
}
