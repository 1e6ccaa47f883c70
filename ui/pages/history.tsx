import { RUN_STATUSES } from "../../lib/history/records.ts";
import { type BriefFilter, recordedWorkflows, runBriefs } from "../../lib/history/trends.ts";
import type { Dashboard } from "../dashboard.ts";
import type { Html } from "../html.ts";
import { historyLink, withQuery, workflowLink } from "../links.ts";
import { Card, Pager } from "../parts/controls.tsx";
import { Heading, Page, Problem, REFRESH } from "../parts/layout.tsx";
import { NextFire, Triggers, WorkflowButtons } from "../parts/schedule.tsx";
import { Events } from "../history/events.tsx";
import { RunTable, TickTable } from "../history/tables.tsx";
import { Trends } from "../history/trends.tsx";

const RUNS_ON_PAGE = 30;
const RECENT_TICKS = 10;

interface HistoryProps {
  readonly dashboard: Dashboard;
  readonly filter: Pick<BriefFilter, "workflow" | "status">;
  readonly page: Pick<BriefFilter, "before" | "after">;
}

/** All runs, or one workflow's with its grid, trends and ticks. */
export function HistoryPage({ dashboard: { history, schedule }, filter, page }: HistoryProps): Html {
  const { workflow, status } = filter;
  const state = schedule.workflows().find(({ name }) => name === workflow);
  const runs = runBriefs(history, { ...filter, ...page, limit: RUNS_ON_PAGE });
  const linkIfAny = (to: HistoryProps["page"]): string | undefined =>
    runs.length > 0 && runBriefs(history, { ...filter, ...to, limit: 1 }).length > 0
      ? withQuery("/runs", { ...filter, ...to })
      : undefined;
  const pager = (
    <Pager
      back={["Newer", linkIfAny({ after: runs[0]?.seq })]}
      onward={["Older", linkIfAny({ before: runs.at(-1)?.seq })]}
    />
  );
  const ticks = state?.schedule ? schedule.ticks(state.name, RECENT_TICKS) : [];
  const names = [...new Set([...recordedWorkflows(history), ...workflow ? [workflow] : []])];
  const refresh = runs.some((run) => run.status === "running") ? REFRESH.busy : REFRESH.idle;
  return (
    <Page title={workflow ?? "Runs"} section="Runs" refresh={refresh}>
      <Heading
        trail={workflow ? [["Runs", "/runs"]] : undefined}
        title={workflow ?? "Runs"}
        detail={workflow ? state?.description : "Choose a workflow to see its stages run by run."}
      >
        <Triggers triggers={state?.triggers} />
        {state?.schedule && <NextFire schedule={state.schedule} />}
        {state?.schedule && <a class="button" href={workflowLink(state.name, "calendar")}>Calendar</a>}
        {state && <WorkflowButtons workflow={state} back={historyLink(state.name)} look="primary" />}
      </Heading>
      {state?.error && (
        <Problem title="This workflow has an error">
          <p class="message">{state.error}</p>
        </Problem>
      )}
      <div class="filters" id="filters">
        <Choices
          label="Workflow"
          options={names}
          chosen={workflow}
          link={(workflow) => withQuery("/runs", { workflow, status })}
        />
        <Choices
          label="Status"
          options={RUN_STATUSES}
          chosen={status}
          link={(status) => withQuery("/runs", { workflow, status })}
        />
      </div>
      {workflow && runs.length > 0 && <Trends history={history} runs={runs.toReversed()} pager={pager} />}
      <Card id="runs" title="Runs, newest first">
        {runs.length > 0 ? <RunTable runs={runs} named={!workflow} /> : <p class="empty">No runs here.</p>}
        {pager}
      </Card>
      {ticks.length > 0 && (
        <Card id="ticks" title="Latest ticks">
          <TickTable ticks={ticks} />
        </Card>
      )}
      {state && <Events events={schedule.events(state.name, RECENT_TICKS)} />}
    </Page>
  );
}

interface ChoicesProps {
  readonly label: string;
  readonly options: readonly string[];
  readonly chosen?: string;
  link(option: string | undefined): string;
}

function Choices({ label, options, chosen, link }: ChoicesProps): Html {
  return (
    <nav class="chips" aria-label={label}>
      <span class="hint">{label}</span>
      {[undefined, ...options].map((option) => (
        <a href={link(option)} aria-current={option === chosen ? "true" : undefined}>{option ?? "all"}</a>
      ))}
    </nav>
  );
}
