import { countOf, formatCount, formatTime } from "../../lib/base/text/units.ts";
import type { Chart } from "../../lib/dag/chart.ts";
import { type Catalog, championOf, type ModelVersion } from "../../lib/models/catalog.ts";
import { describeScores, formatScore, mainScore, type MetricName, type Scores } from "../../lib/models/scores.ts";
import { Figure } from "../charts/figure.tsx";
import { timeLabels } from "../format.ts";
import type { Html } from "../html.ts";
import { withQuery } from "../links.ts";
import { Card } from "./controls.tsx";
import { Scroller } from "./data-table.tsx";
import { StatusBadge, SyntheticBadge } from "./status.tsx";
import { ValueView } from "./value-view.tsx";
import { VerdictBadge, VerdictCard } from "./verdict.tsx";

const MOST_LISTED = 200;

export function scoreText(scores: Scores, metric?: MetricName): string {
  return Object.keys(scores).length > 0 ? describeScores(scores, metric) : "–";
}

interface ModelProps {
  readonly name: string;
  readonly catalog: Catalog;
  /** Whose verdict to show. By default the newest version's. */
  readonly version?: string;
}

/** One model: its champion, its scores over time, a verdict and its versions. */
export function Model({ name, catalog, version }: ModelProps): Html {
  const champion = championOf(catalog);
  const judged = catalog.versions.find((saved) => saved.version === version) ?? catalog.versions.at(-1)!;
  return (
    <section class="stack" id="model">
      <h2 class="section-title">{name}</h2>
      <div class="halves">
        {champion && (
          <Card id={`champion-${name}`} title="Champion" aside={champion.synthetic && <SyntheticBadge />}>
            <ValueView label="Champion" value={factsOf(champion)} />
          </Card>
        )}
        <Figure chart={scoreChart(catalog.versions)} owner={name} />
      </div>
      <VerdictCard name={name} saved={judged} />
      <Card id={`versions-${name}`} title={countOf(catalog.versions.length, "version")}>
        <Versions name={name} catalog={catalog} />
      </Card>
    </section>
  );
}

function factsOf({ version, savedAt, learner, settings, label, rows, test, cv }: ModelVersion): object {
  const saved = formatTime(Date.parse(savedAt));
  return { version, saved, learner, settings, predicts: label, rows, "held out": test, "cross-validated": cv };
}

function scoreChart(versions: readonly ModelVersion[]): Chart {
  const newest = versions.at(-1)!;
  const { metric, name } = mainScore(newest.test, newest.metric);
  const baselines = versions.map(({ evidence }) => evidence?.baseline.test[metric] ?? null);
  const synthetic = versions.filter((version) => version.synthetic).length;
  return {
    kind: "line",
    title: "Held-out scores by version",
    caption: synthetic > 0
      ? `${countOf(synthetic, "version")} of ${versions.length} learned from synthetic data.`
      : undefined,
    xLabel: "saved",
    x: timeLabels(versions.map(({ savedAt }) => Date.parse(savedAt))),
    yLabel: name,
    series: [
      { name, values: versions.map(({ test }) => test[metric] ?? null) },
      ...baselines.some((score) => score !== null) ? [{ name: "baseline", values: baselines }] : [],
    ],
  };
}

function Versions({ name, catalog }: ModelProps): Html {
  const champion = championOf(catalog);
  const listed = catalog.versions.toReversed().filter((version, index) => index < MOST_LISTED || version === champion);
  return (
    <Scroller label="Versions" short>
      <table>
        <thead>
          <tr>
            {["Version", "Role", "Verdict", "Saved", "Learner"].map((title) => <th scope="col">{title}</th>)}
            {["Training rows", "Cross-validated", "Held out", "Baseline"].map((title) => (
              <th scope="col" class="number">{title}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {listed.map((saved) => (
            <tr>
              <td class="mono">{saved.version}</td>
              <td>
                {saved === champion ? <StatusBadge status="succeeded" text="champion" /> : (
                  <span class="muted">
                    {catalog.champions.includes(saved.version) ? "former champion" : "challenger"}
                  </span>
                )}
              </td>
              <td>
                {saved.verdict
                  ? (
                    <a
                      href={`${withQuery("/models", { name, version: saved.version })}#verdict`}
                      data-tip={saved.verdict.reason}
                    >
                      <VerdictBadge verdict={saved.verdict} />
                    </a>
                  )
                  : <span class="muted">not recorded</span>}
              </td>
              <td>{formatTime(Date.parse(saved.savedAt))}</td>
              <td>{saved.learner} {saved.synthetic && <SyntheticBadge />}</td>
              <td class="number">{formatCount(saved.rows.train)}</td>
              {[saved.cv, saved.test].map((scores) => <td class="number">{scoreText(scores, saved.metric)}</td>)}
              <td class="number">
                {saved.evidence ? formatScore(mainScore(saved.evidence.baseline.test, saved.metric).value) : "–"}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}
