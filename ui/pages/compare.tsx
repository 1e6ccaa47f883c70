import { formatDuration, formatTime } from "../../lib/base/text/units.ts";
import { compareRuns } from "../../lib/history/comparison.ts";
import type { History } from "../../lib/history/history.ts";
import { durationOf, type RunRecord, standingOf } from "../../lib/history/records.ts";
import { runBriefs } from "../../lib/history/trends.ts";
import { Changes, StageTable, ValueTable } from "../compare/tables.tsx";
import { shorten } from "../format.ts";
import type { Html } from "../html.ts";
import { compareLink, historyLink, runLink } from "../links.ts";
import { Heading, Page, REFRESH } from "../parts/layout.tsx";
import { StatusBadge, statusWords, SyntheticBadge } from "../parts/status.tsx";
import { isSynthetic } from "./run.tsx";

const RUNS_TO_CHOOSE = 50;

interface CompareProps {
  readonly history: History;
  readonly before: RunRecord;
  readonly after: RunRecord;
}

/** The last earlier run that succeeded, or else the one just before. */
export function usualBaseline(history: History, { workflow, seq: before }: RunRecord): RunRecord | undefined {
  return history.runs({ workflow, before, status: "succeeded", limit: 1 })[0] ??
    history.runs({ workflow, before, limit: 1 })[0];
}

export function ComparePage({ history, before, after }: CompareProps): Html {
  const { params, results, metrics, stages, code, data, unexplained } = compareRuns(history, before, after);
  const others = runBriefs(history, { workflow: after.workflow, limit: RUNS_TO_CHOOSE });
  const isLive = [before, after].some(({ status }) => status === "running");
  return (
    <Page title={`Compare ${after.workflow}`} section="Runs" refresh={isLive ? REFRESH.idle : undefined}>
      <Heading
        trail={[["Runs", "/runs"], [after.workflow, historyLink(after.workflow)], [after.id, runLink(after)]]}
        title="Compare two runs"
      >
        <form class="actions" id="choose" method="get" action={compareLink(after)}>
          <select name="with" aria-label="The run to compare with">
            {(others.some(({ id }) => id === before.id) ? others : [...others, before]).map((run) => (
              <option value={run.id} selected={run.id === before.id}>
                {formatTime(run.startedAt)}, {statusWords(standingOf(run))}
              </option>
            ))}
          </select>
          <button type="submit" class="button">Compare</button>
        </form>
        <a class="button" href={compareLink(before, after)}>Swap</a>
      </Heading>
      <div class="halves" id="sides">
        <Side title="Before" run={before} />
        <Side title="After" run={after} />
      </div>
      {unexplained.length > 0 && (
        <p class="doubt" id="unexplained">
          These stages differ for a reason that is not on record: {shorten(unexplained.join(", "), 400)}.
        </p>
      )}
      <div class="halves" id="changes">
        <Changes id="code" title="Code" changes={code} />
        <Changes id="data" title="Data and inputs" changes={data} />
      </div>
      <div class="halves" id="values">
        <ValueTable id="compared-params" title="Params" pairs={params} />
        <ValueTable id="compared-results" title="Results" pairs={results} />
      </div>
      {metrics.length > 0 && <ValueTable id="compared-metrics" title="Metrics" pairs={metrics} />}
      <StageTable before={before} after={after} stages={stages} />
    </Page>
  );
}

function Side({ title, run }: { readonly title: string; readonly run: RunRecord }): Html {
  return (
    <section class="card">
      <h2>
        {title}: <a class="mono" href={runLink(run)}>{run.id}</a> <StatusBadge status={standingOf(run)} />{" "}
        {isSynthetic(run) && <SyntheticBadge />}
      </h2>
      <p class="detail">
        {[run.workflow, formatTime(run.startedAt), formatDuration(durationOf(run)), run.trigger].join(" · ")}
      </p>
      {run.error && <p class="fault">{shorten(run.error, 240)}</p>}
      {run.warnings.slice(0, 3).map(({ stage, text }) => <p class="doubt">{stage}: {shorten(text, 240)}</p>)}
    </section>
  );
}
