import { formatDuration } from "../../lib/base/text/units.ts";
import { durationOf } from "../../lib/history/records.ts";
import type { RunBrief, StageBrief } from "../../lib/history/trends.ts";
import { shorten, tenths } from "../format.ts";
import type { Html } from "../html.ts";
import { stageLink } from "../links.ts";
import { Scroller } from "../parts/data-table.tsx";
import { longestRun, RunBar } from "../parts/run-bars.tsx";
import { StatusShape } from "../parts/status.tsx";

const SPARK = { width: 120, height: 18 };

/** One stage, with a cell for each run. */
export interface GridRow {
  readonly name: string;
  readonly cells: readonly (StageBrief | undefined)[];
}

/** How long the stage took in each run in which it ran. */
export function timesOf({ cells }: GridRow): (number | null)[] {
  return cells.map((cell) => cell?.status === "ran" ? durationOf(cell) : null);
}

export function StageGrid(
  { runs, rows }: { readonly runs: readonly RunBrief[]; readonly rows: readonly GridRow[] },
): Html {
  const longest = longestRun(runs);
  return (
    <Scroller label="Stages by run">
      <table class="grid">
        <thead>
          <tr>
            <th scope="col">Oldest to newest →</th>
            {runs.map((run) => (
              <th scope="col" class="slot">
                <RunBar run={run} longest={longest} height={44} />
              </th>
            ))}
            <th scope="col" class="times">Time when it ran</th>
            <th scope="col" class="number">Median</th>
            <td class="filler" />
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr>
              <th scope="row">{shorten(row.name, 32)}</th>
              {row.cells.map((cell, index) => (
                <td class="slot">{cell && <GridCell run={runs[index]} stage={cell} />}</td>
              ))}
              <Durations times={timesOf(row)} />
              <td class="filler" />
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}

/** Out of the tab order, which hundreds of cells would flood; each run's page has the same links. */
function GridCell({ run, stage }: { readonly run: RunBrief; readonly stage: StageBrief }): Html {
  const summary = `${stage.name}\n${stage.status}${
    stage.startedAt === undefined ? "" : `, ${formatDuration(durationOf(stage))}`
  }`;
  return (
    <a
      class={`square ${stage.status}`}
      href={stageLink(run, stage.name)}
      data-tip={summary}
      aria-label={summary}
      tabindex={-1}
    >
      <StatusShape status={stage.status} />
    </a>
  );
}

function Durations({ times }: { readonly times: readonly (number | null)[] }): Html {
  const sorted = times.filter((ms) => ms !== null).sort((a, b) => a - b);
  const median = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
  const longest = sorted.at(-1) || 1;
  const step = Math.min(12, SPARK.width / times.length);
  const bars = times.map((ms, index) =>
    ms === null
      ? ""
      : `M${tenths((index + 0.5) * step)} ${SPARK.height}v-${tenths(Math.max(1, SPARK.height * ms / longest))}`
  );
  const range = sorted.length > 0 ? `${formatDuration(sorted[0])} to ${formatDuration(longest)}` : "It did not run";
  return (
    <>
      <td class="times" data-tip={range}>
        <svg class="spark" {...SPARK} role="img" aria-label={range}>
          <path d={bars.join("")} stroke-width={tenths(step * 0.7)} />
        </svg>
      </td>
      <td class="number">{sorted.length > 0 ? formatDuration(median) : "–"}</td>
    </>
  );
}
