import { percent, tenths } from "../format.ts";
import type { Html } from "../html.ts";
import { bandAxis, longestOf, numberAxis, rowAxis } from "./axis.ts";
import { type ChartOf, colourOf, down, Legend, Partly, Plot, PLOT_HEIGHT, tipAt } from "./plot.tsx";

const MOST_SERIES = 20;
const MOST_ROWS = 60;
const MOST_COLUMNS = 200;
/** Labels that together are longer than this do not fit under columns on a phone. */
const CHARACTERS_UNDER_COLUMNS = 44;
const FILLED = 0.76;

/** One bar: its span on the value axis, and its span within its band, from 0 to 1. */
interface Bar {
  readonly series: number;
  readonly band: number;
  readonly low: number;
  readonly high: number;
  readonly offset: number;
  readonly thickness: number;
}

/** Columns, or rows where names would not fit side by side. */
export function BarChart({ chart }: { readonly chart: ChartOf<"bar"> }): Html {
  const isSequence = chart.x.every((label) => typeof label === "number") || chart.x.length > 2 * MOST_ROWS;
  const upright = isSequence || chart.x.length * (longestOf(chart.x) + 2) <= CHARACTERS_UNDER_COLUMNS;
  const shown = {
    ...chart,
    x: chart.x.slice(0, upright ? MOST_COLUMNS : MOST_ROWS),
    series: chart.series.slice(0, MOST_SERIES),
  };
  return (
    <>
      <Legend series={shown.series} />
      {upright ? <Columns chart={shown} /> : <Rows chart={shown} />}
      <Partly shown={shown.x.length} of={chart.x.length} what="categories" />
      <Partly shown={shown.series.length} of={chart.series.length} what="series" />
    </>
  );
}

function Columns({ chart }: { readonly chart: ChartOf<"bar"> }): Html {
  const bars = barsOf(chart);
  const y = numberAxis(bars.flatMap(({ low, high }) => [low, high]), { fromZero: true });
  const bands = chart.x.length;
  return (
    <Plot {...chart} height={PLOT_HEIGHT} x={bandAxis(chart.x)} y={y} grid="y">
      {bars.map(({ series, band, low, high, offset, thickness }) => (
        <rect
          class={`bar ${colourOf(series)}`}
          x={percent((band + offset) / bands)}
          width={percent(thickness / bands)}
          y={down(y.at(high))}
          height={tenths((y.at(high) - y.at(low)) * PLOT_HEIGHT)}
        />
      ))}
      {chart.x.map((_, band) => (
        <rect
          class="hover"
          x={percent(band / bands)}
          width={percent(1 / bands)}
          height={PLOT_HEIGHT}
          data-tip={tipAt(chart, band)}
        />
      ))}
    </Plot>
  );
}

function Rows({ chart }: { readonly chart: ChartOf<"bar"> }): Html {
  const bars = barsOf(chart);
  const x = numberAxis(bars.flatMap(({ low, high }) => [low, high]), { fromZero: true });
  const rowHeight = Math.max(16, (chart.stacked ? 1 : chart.series.length) * 8, Math.min(44, 180 / chart.x.length));
  const height = Math.round(rowHeight * chart.x.length);
  return (
    <Plot
      title={chart.title}
      xLabel={chart.yLabel}
      yLabel={chart.xLabel}
      height={height}
      x={x}
      y={rowAxis(chart.x)}
      grid="x"
    >
      {bars.map(({ series, band, low, high, offset, thickness }) => (
        <rect
          class={`bar ${colourOf(series)}`}
          x={percent(x.at(low))}
          width={percent(x.at(high) - x.at(low))}
          y={tenths((band + offset) * rowHeight)}
          height={tenths(thickness * rowHeight)}
        />
      ))}
      {chart.x.map((_, band) => (
        <rect
          class="hover"
          width="100%"
          y={tenths(band * rowHeight)}
          height={tenths(rowHeight)}
          data-tip={tipAt(chart, band)}
        />
      ))}
    </Plot>
  );
}

function barsOf({ x, series, stacked }: ChartOf<"bar">): Bar[] {
  const thickness = FILLED / (stacked ? 1 : series.length);
  return x.flatMap((_, band) => {
    const ends = { above: 0, below: 0 };
    return series.flatMap(({ values }, index) => {
      const value = values[band];
      if (!value) return [];
      const side = value > 0 ? "above" : "below";
      const start = stacked ? ends[side] : 0;
      ends[side] = start + value;
      const offset = (1 - FILLED) / 2 + (stacked ? 0 : index * thickness);
      const [low, high] = value > 0 ? [start, start + value] : [start + value, start];
      return { series: index, band, low, high, offset, thickness };
    });
  });
}
