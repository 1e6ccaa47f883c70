import { isPlainObject } from "../../lib/base/json.ts";
import { formatDuration, formatTime } from "../../lib/base/text/units.ts";
import { durationOf, type RunRecord, standingOf } from "../../lib/history/records.ts";
import { paramText } from "../actions.ts";
import type { Dashboard } from "../dashboard.ts";
import type { Html } from "../html.ts";
import { compareLink, historyLink, runLink, withQuery, workflowLink } from "../links.ts";
import { Action, Card } from "../parts/controls.tsx";
import { Heading, Page, REFRESH } from "../parts/layout.tsx";
import { StatusBadge, SyntheticBadge } from "../parts/status.tsx";
import { ValueView } from "../parts/value-view.tsx";
import { Failures } from "../run/failures.tsx";
import { StageGraph } from "../run/graph.tsx";
import { TableList } from "../run/outputs.tsx";
import { Charts, Metrics, Notes } from "../run/reports.tsx";
import { type ListQuery, Timeline } from "../run/timeline.tsx";
import { Warnings } from "../run/warnings.tsx";
import { CauseLink } from "../history/events.tsx";

interface RunProps {
  readonly dashboard: Dashboard;
  readonly run: RunRecord;
  readonly list: ListQuery;
}

export function RunPage({ dashboard, run, list }: RunProps): Html {
  const { history, places: { home } } = dashboard;
  const stages = history.stages(run);
  const top = stages.filter(({ parent }) => parent === undefined);
  const params = Object.fromEntries(Object.entries(run.params).map(([name, value]) => [name, paramText(value)]));
  return (
    <Page
      title={`${run.workflow} ${run.status}`}
      section="Runs"
      refresh={run.status === "running" ? REFRESH.busy : undefined}
    >
      <RunHeading dashboard={dashboard} run={run} />
      <Failures history={history} run={run} stages={stages} />
      <Warnings run={run} stages={stages} />
      <Card id="graph" title="Graph">
        <StageGraph run={run} stages={stages} />
      </Card>
      <Timeline title="Timeline" run={run} stages={top} link={runLink(run)} list={list} />
      <div class="masonry" id="summary">
        {run.results !== null && (
          <Card id="results" title="Results">
            <ValueView label="Results" value={run.results} />
          </Card>
        )}
        <Metrics run={run} stages={top} />
        <Card id="params" title="Params">
          <ValueView label="Params" value={params} depth={1} />
        </Card>
        <Notes stages={stages} />
        <TableList home={home} run={run} stages={stages} />
      </div>
      <Charts history={history} run={run} stages={top} />
    </Page>
  );
}

function RunHeading({ dashboard, run }: Omit<RunProps, "list">): Html {
  const { workflow, status, rerunOf, tick } = run;
  const hasForm = dashboard.schedule.workflows().some(({ name }) => name === workflow);
  const hasEarlier = dashboard.history.runs({ workflow, before: run.seq, limit: 1 }).length > 0;
  const title = (
    <>
      {workflow} <StatusBadge status={standingOf(run)} />
      {isSynthetic(run) && <SyntheticBadge />}
    </>
  );
  const detail = (
    <>
      <span class="mono">{run.id}</span> · {formatTime(run.startedAt)} · {formatDuration(durationOf(run))} · {run.cause
        ? (
          <>
            started by <CauseLink cause={run.cause} />
          </>
        )
        : run.trigger}
      {tick && ` · tick ${tick}`}
      {rerunOf && (
        <>
          · rerun of <a class="mono" href={runLink({ id: rerunOf })}>{rerunOf}</a>
        </>
      )}
    </>
  );
  return (
    <Heading trail={[["Runs", "/runs"], [workflow, historyLink(workflow)]]} title={title} detail={detail}>
      <a class="button" href={`/api${runLink(run)}`}>JSON</a>
      {hasEarlier && <a class="button" href={compareLink(run)}>Compare</a>}
      {hasForm && <a class="button" href={withQuery(workflowLink(workflow, "run"), { like: run.id })}>Run again…</a>}
      {status !== "succeeded" && status !== "running" && (
        <Action to={`${runLink(run)}/rerun`}>Rerun what is left</Action>
      )}
      <Cancel run={run} />
    </Heading>
  );
}

export function Cancel({ run }: Pick<RunProps, "run">): Html | null {
  return run.status === "running" ? <Action to={`${runLink(run)}/cancel`} look="danger">Cancel run</Action> : null;
}

export function isSynthetic({ results }: RunRecord): boolean {
  return isPlainObject(results) && results.synthetic === true;
}
