import { raw } from "hono/html";
import { messageOf } from "../../lib/base/errors.ts";
import { sha256 } from "../../lib/base/hash.ts";
import type { Chart } from "../../lib/dag/chart.ts";
import type { Child, Html } from "../html.ts";
import { DataTable } from "../parts/data-table.tsx";
import { BarChart } from "./bar.tsx";
import { Heatmap } from "./heatmap.tsx";
import { LineChart } from "./line.tsx";
import { MapChart } from "./map.tsx";
import { Partly } from "./plot.tsx";
import { rowsOf } from "./rows.ts";
import { ScatterChart } from "./scatter.tsx";

const MOST_TABLE_ROWS = 200;

interface FigureProps {
  readonly chart: Chart;
  /** Tells apart the charts of one page that share a title. */
  readonly owner?: string;
  /** Lines go on across their gaps. */
  readonly joined?: boolean;
  /** Links beside the title. */
  readonly children?: Child;
}

/** Any chart as a card. One that cannot be drawn says so, and spoils nothing else. */
export function Figure({ chart, owner = "", joined = false, children }: FigureProps): Html {
  return (
    <figure class="card chart" id={`chart-${sha256(`${owner} ${chart.title}`).slice(0, 12)}`}>
      <figcaption>
        <div>
          <h3>{chart.title}</h3>
          {chart.caption && <p class="hint">{chart.caption}</p>}
        </div>
        <div class="chart-links">{children}</div>
      </figcaption>
      {drawn(chart, joined)}
    </figure>
  );
}

function drawn(chart: Chart, joined: boolean): Html {
  try {
    if (rowsOf(chart).length < 2) return <p class="empty">No data.</p>;
    return raw(String(marksOf(chart, joined)));
  } catch (error) {
    return <p class="empty">This chart cannot be drawn: {messageOf(error)}</p>;
  }
}

function marksOf(chart: Chart, joined: boolean): Html {
  switch (chart.kind) {
    case "bar":
      return <BarChart chart={chart} />;
    case "line":
      return <LineChart chart={chart} joined={joined} />;
    case "scatter":
      return <ScatterChart chart={chart} />;
    case "heatmap":
      return <Heatmap chart={chart} />;
    case "map":
      return <MapChart chart={chart} />;
    case "table":
      return (
        <>
          <DataTable label={chart.title} columns={chart.columns} rows={chart.rows.slice(0, MOST_TABLE_ROWS)} />
          <Partly shown={MOST_TABLE_ROWS} of={chart.rows.length} what="rows" />
        </>
      );
  }
}
