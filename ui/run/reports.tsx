import { countOf } from "../../lib/base/text/units.ts";
import { chartedStages, stageCharts } from "../../lib/history/excerpts.ts";
import type { History } from "../../lib/history/history.ts";
import type { RunRecord, StageRecord } from "../../lib/history/records.ts";
import { Figure } from "../charts/figure.tsx";
import { formatNumber, shorten } from "../format.ts";
import type { Html } from "../html.ts";
import { stageLink, withQuery } from "../links.ts";
import { Card } from "../parts/controls.tsx";

const MOST_NOTES = 40;
const MOST_METRICS = 24;
const MOST_CHARTED_STAGES = 20;
const MOST_CHARTS = 60;

interface ReportProps {
  readonly run: RunRecord;
  readonly stages: readonly StageRecord[];
}

/** What the stages noted, each once. */
export function Notes({ stages }: Pick<ReportProps, "stages">): Html | null {
  const notes = [...new Set(stages.flatMap((stage) => stage.notes ?? []))];
  if (notes.length === 0) return null;
  return (
    <Card id="notes" title="Notes">
      <ul class="notes">{notes.slice(0, MOST_NOTES).map((note) => <li class="message">{shorten(note, 2000)}</li>)}</ul>
      {notes.length > MOST_NOTES && (
        <p class="hint">And {countOf(notes.length - MOST_NOTES, "more note")} on the stages' pages.</p>
      )}
    </Card>
  );
}

export function Metrics({ run, stages }: ReportProps): Html | null {
  const all = stages.flatMap((stage) =>
    Object.entries(stage.metrics ?? {}).map(([name, value]) => ({ stage: stage.name, name, value }))
  );
  if (all.length === 0) return null;
  const shown = stages.length === 1 ? all : all.slice(0, MOST_METRICS);
  return (
    <Card id="metrics" title="Metrics">
      <dl class="metrics">
        {shown.map(({ stage, name, value }) => (
          <div>
            <dt>{stages.length > 1 && <a href={stageLink(run, stage)}>{shorten(stage, 24)}</a>} {name}</dt>
            <dd data-tip={String(value)}>{formatNumber(value)}</dd>
          </div>
        ))}
      </dl>
      {all.length > shown.length && (
        <p class="hint">And {countOf(all.length - shown.length, "more metric")} on the stages' pages.</p>
      )}
    </Card>
  );
}

export function Charts({ history, run, stages }: ReportProps & { readonly history: History }): Html | null {
  const names = chartedStages(history, run);
  const charted = stages.filter(({ name }) => names.has(name));
  const charts = charted.slice(0, MOST_CHARTED_STAGES)
    .flatMap(({ name }) => stageCharts(history, run, name).map((chart) => ({ stage: name, chart })));
  if (charts.length === 0) return null;
  const shown = stages.length === 1 ? charts : charts.slice(0, MOST_CHARTS);
  return (
    <section class="stack" id="charts">
      <h2 class="section-title">Charts</h2>
      <div class={shown.length > 2 ? "masonry" : "halves"}>
        {shown.map(({ stage, chart }) => (
          <Figure chart={chart} owner={stage}>
            {stages.length > 1 && <a href={stageLink(run, stage)}>{shorten(stage, 24)}</a>}
            <a
              href={withQuery(`${stageLink(run, stage)}/chart`, { title: chart.title })}
              aria-label={`${chart.title} as CSV`}
            >
              CSV
            </a>
          </Figure>
        ))}
      </div>
      {(charted.length > MOST_CHARTED_STAGES || charts.length > shown.length) && (
        <p class="hint">More charts are on the stages' pages.</p>
      )}
    </section>
  );
}
