import { countOf, formatDuration } from "../../lib/base/text/units.ts";
import { durationOf, standingOf } from "../../lib/history/records.ts";
import { recordedWorkflows, type RunBrief, runBriefs } from "../../lib/history/trends.ts";
import type { WorkflowState } from "../../lib/schedule/service.ts";
import type { Dashboard } from "../dashboard.ts";
import { formatNumber, shorten } from "../format.ts";
import type { Html } from "../html.ts";
import { historyLink, runLink } from "../links.ts";
import { Ago } from "../parts/controls.tsx";
import { Heading, Page, Problem, REFRESH } from "../parts/layout.tsx";
import { longestRun, RunBar } from "../parts/run-bars.tsx";
import { NextFire, Triggers, WorkflowButtons } from "../parts/schedule.tsx";
import { StatusBadge, SyntheticBadge } from "../parts/status.tsx";
import { UndeliveredMessages } from "../parts/undelivered.tsx";

const RECENT_RUNS = 16;
const SHOWN_WARNINGS = 3;

interface Overview {
  readonly name: string;
  /** None if it is not in workflows/, as when it was run by its path. */
  readonly state?: WorkflowState;
  /** Newest first. */
  readonly runs: readonly RunBrief[];
}

export function HomePage({ dashboard: { history, schedule, outbox } }: { readonly dashboard: Dashboard }): Html {
  const states = new Map(schedule.workflows().map((state) => [state.name, state]));
  const all = [...new Set([...states.keys(), ...recordedWorkflows(history)])]
    .map((name) => ({
      name,
      state: states.get(name),
      runs: runBriefs(history, { workflow: name, limit: RECENT_RUNS }),
    }))
    .sort((a, b) => Number(isUnused(a)) - Number(isUnused(b)) || a.name.localeCompare(b.name));
  const running = all.flatMap(({ runs }) => runs).filter(({ status }) => status === "running").length;
  const failing = all.filter(({ runs: [last] }) => last?.status === "failed" || last?.status === "crashed").length;
  const health = schedule.health();
  const summary = [countOf(all.length, "workflow"), `${running} running`, `${failing} failed on the last run`];
  const doubtful = all.filter(({ runs: [last] }) => last?.status === "succeeded" && last.warnings.length > 0).length;
  if (doubtful > 0) summary.push(`${doubtful} with warnings`);
  return (
    <Page title="Workflows" section="Workflows" refresh={running > 0 ? REFRESH.busy : REFRESH.idle}>
      <Heading title="Workflows" detail={summary.join(" · ")}>
        <span class="hint">
          checked <Ago at={health.lastCheckAt} />
        </span>
        <StatusBadge
          status={health.ok ? "succeeded" : "failed"}
          text={health.ok ? "Scheduler healthy" : "Scheduler unhealthy"}
        />
      </Heading>
      {health.problem && (
        <Problem title="The scheduler has a problem">
          <p class="message">{health.problem}</p>
        </Problem>
      )}
      <UndeliveredMessages messages={outbox.undelivered()} />
      <section class="card workflows" id="workflows">
        <div class="workflow titles" aria-hidden="true">
          {["Workflow", "Last run", "Recent runs", "Headline", "Next run"].map((title) => <span>{title}</span>)}
        </div>
        {all.map((overview) => <WorkflowRow {...overview} />)}
      </section>
    </Page>
  );
}

function isUnused({ state, runs }: Overview): boolean {
  return runs.length === 0 && !state?.schedule && !state?.triggers && !state?.error;
}

function WorkflowRow({ name, state, runs }: Overview): Html {
  const [last] = runs;
  const longest = longestRun(runs);
  return (
    <article class="workflow" id={`workflow-${encodeURIComponent(name)}`}>
      <div class="about">
        <h2>
          <a href={historyLink(name)}>{name}</a>
        </h2>
        <p class="hint">{state ? state.description : "Not in workflows/: known from its runs."}</p>
      </div>
      <div>
        {last
          ? (
            <a href={runLink(last)}>
              <StatusBadge status={standingOf(last)} />
            </a>
          )
          : <span class="muted">Never run</span>}
        {last && (
          <p class="hint">
            <Ago at={last.startedAt} /> · {formatDuration(durationOf(last))}
          </p>
        )}
      </div>
      <div class="run-bars">{runs.toReversed().map((run) => <RunBar run={run} longest={longest} height={28} />)}</div>
      <Headline runs={runs} />
      <div class="next">
        {(state?.schedule || !state?.triggers) && <NextFire schedule={state?.schedule} />}
        <Triggers triggers={state?.triggers} />
      </div>
      <div class="actions">{state && <WorkflowButtons workflow={state} back="/" />}</div>
      {state?.error && <p class="fault message">Broken: {state.error}</p>}
      {state?.triggers?.problem && <p class="fault message">{state.triggers.problem}</p>}
      {last?.error && <p class="fault">{shorten(last.error.split("\n")[0], 240)}</p>}
      {last?.warnings.slice(0, SHOWN_WARNINGS).map(({ stage, text }) => (
        <p class="doubt">{stage}: {shorten(text, 240)}</p>
      ))}
    </article>
  );
}

/** The latest value, and its change from the one before on the same kind of data. */
function Headline({ runs }: Pick<Overview, "runs">): Html {
  const [latest, ...earlier] = runs.filter(({ headline }) => headline);
  if (!latest?.headline) return <div />;
  const { name, value } = latest.headline;
  const before = earlier.find(({ headline, synthetic }) => headline?.name === name && synthetic === latest.synthetic);
  const change = value - (before?.headline?.value ?? value);
  return (
    <div class="headline">
      <strong>{formatNumber(value)}</strong> {change !== 0 && (
        <span class="hint" data-tip="Change since the run before">
          {change > 0 ? "+" : "−"}
          {formatNumber(Number(Math.abs(change).toPrecision(2)))}
        </span>
      )}
      <p class="hint">{name}</p>
      {latest.synthetic && <SyntheticBadge />}
    </div>
  );
}
