import { percent, tenths } from "../format.ts";
import type { Html } from "../html.ts";
import { bandAxis, numberAxis } from "./axis.ts";
import { type ChartOf, colourOf, down, Legend, Partly, Plot, PLOT_HEIGHT, tipAt } from "./plot.tsx";

const MOST_SERIES = 20;
/** Lines are drawn this many units wide, then stretched. */
const UNITS = 1000;
const MOST_DOTS = 40;
const MOST_TIPS = 200;

interface Point {
  readonly across: number;
  readonly down: number;
}

export function LineChart({ chart, joined }: { readonly chart: ChartOf<"line">; readonly joined: boolean }): Html {
  const series = chart.series.slice(0, MOST_SERIES);
  const numbers = chart.x.filter((label) => typeof label === "number");
  const isNumeric = numbers.length === chart.x.length;
  const x = isNumeric ? numberAxis(numbers, { tight: true }) : bandAxis(chart.x);
  const y = numberAxis(series.flatMap(({ values }) => values));
  const places = chart.x.map((_, index) => x.at(isNumeric ? numbers[index] : index));
  const order = [...places.keys()].sort((a, b) => places[a] - places[b]);
  const lines = series.map(({ values }) =>
    piecesOf(
      order.filter((index) => !joined || values[index] !== null).map((index) => {
        const value = values[index];
        return value === null ? null : { across: places[index], down: down(y.at(value)) };
      }),
    )
  );
  const tipped = order.filter((_, rank) => rank % Math.ceil(order.length / MOST_TIPS) === 0);
  const edge = (rank: number): number =>
    rank === 0 ? 0 : rank === tipped.length ? 1 : (places[tipped[rank - 1]] + places[tipped[rank]]) / 2;
  return (
    <>
      <Legend series={series} />
      <Plot {...chart} height={PLOT_HEIGHT} x={x} y={y} grid="y">
        <svg width="100%" height={PLOT_HEIGHT} viewBox={`0 0 ${UNITS} ${PLOT_HEIGHT}`} preserveAspectRatio="none">
          {lines.map((pieces, index) => (
            <path class={`line ${series[index].guide ? "guide" : colourOf(index)}`} d={pieces.map(pathOf).join("")} />
          ))}
        </svg>
        {lines.map((pieces, index) =>
          (order.length <= MOST_DOTS && !series[index].guide ? pieces : []).flat().map((point) => (
            <circle class={`dot ${colourOf(index)}`} cx={percent(point.across)} cy={point.down} r="3.5" />
          ))
        )}
        {tipped.map((index, rank) => (
          <rect
            class="hover"
            x={percent(edge(rank))}
            width={percent(edge(rank + 1) - edge(rank))}
            height={PLOT_HEIGHT}
            data-tip={tipAt(chart, index)}
          />
        ))}
      </Plot>
      <Partly shown={series.length} of={chart.series.length} what="series" />
    </>
  );
}

/** The runs of points between gaps. */
function piecesOf(points: readonly (Point | null)[]): Point[][] {
  const pieces: Point[][] = [[]];
  for (const point of points) point ? pieces.at(-1)!.push(point) : pieces.push([]);
  return pieces.filter((piece) => piece.length > 0);
}

/** Of the points that share a unit, only the highest and lowest are drawn, so no spike is lost. */
function pathOf(piece: readonly Point[]): string {
  const kept = [...Map.groupBy(piece, ({ across }) => Math.round(across * UNITS)).values()].flatMap((points) => {
    const top = points.reduce((a, b) => b.down < a.down ? b : a);
    const bottom = points.reduce((a, b) => b.down > a.down ? b : a);
    return points.filter((point) => point === top || point === bottom);
  });
  // The closing stroke of no length makes a lone point visible.
  return `M${kept.map((point) => `${tenths(point.across * UNITS)} ${point.down}`).join("L")}h0`;
}
