import { formatNumber, percent, shorten } from "../format.ts";
import type { Html } from "../html.ts";
import { numberAxis } from "./axis.ts";
import { type ChartOf, colourOf, down, Legend, Partly, Plot } from "./plot.tsx";

const HEIGHT = 260;
const MOST_POINTS = 2000;
const MOST_LABELLED = 12;

export function ScatterChart({ chart }: { readonly chart: ChartOf<"scatter"> }): Html {
  const all = chart.series.flatMap(({ name, points }, series) =>
    points.map((point, rank) => ({ ...point, name, series, rank }))
  );
  const x = numberAxis(all.map((point) => point.x));
  const y = numberAxis(all.map((point) => point.y));
  const step = Math.ceil(all.length / MOST_POINTS);
  const shown = all.filter(({ rank }) => rank % step === 0).slice(0, 2 * MOST_POINTS);
  const labelled = shown.filter(({ label }) => label);
  const { xLabel = "x", yLabel = "y" } = chart;
  return (
    <>
      <Legend series={chart.series} />
      <Plot {...chart} height={HEIGHT} x={x} y={y} grid="xy">
        {shown.map((point) => (
          <circle
            class={`${shown.length > 200 ? "speck" : "dot"} ${colourOf(point.series)}`}
            cx={percent(x.at(point.x))}
            cy={down(y.at(point.y), HEIGHT)}
            r={shown.length > 200 ? 2.5 : 5.5}
            data-tip={`${point.label ?? point.name}\n${xLabel}: ${formatNumber(point.x)}\n${yLabel}: ${
              formatNumber(point.y)
            }`}
          />
        ))}
        {labelled.length <= MOST_LABELLED && labelled.map((point) => {
          const leftward = x.at(point.x) > 0.55;
          return (
            <text
              class="point-label"
              x={percent(x.at(point.x))}
              y={down(y.at(point.y), HEIGHT)}
              dx={leftward ? -10 : 10}
              dy="0.34em"
              text-anchor={leftward ? "end" : "start"}
            >
              {shorten(point.label!, 64)}
            </text>
          );
        })}
      </Plot>
      <Partly shown={shown.length} of={all.length} what="points" />
    </>
  );
}
