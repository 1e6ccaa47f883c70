import { formatNumber, percent } from "../format.ts";
import type { Html } from "../html.ts";
import { bandAxis, extentOf, longestOf, rowAxis } from "./axis.ts";
import { type ChartOf, Partly, Plot } from "./plot.tsx";
import { ShadeLegend, shadeOf } from "./shades.tsx";

const MOST_ROWS = 50;
const MOST_COLUMNS = 100;
/** Cells show their numbers if a row of them is no longer than this. */
const CHARACTERS_ACROSS = 48;

export function Heatmap({ chart }: { readonly chart: ChartOf<"heatmap"> }): Html {
  const [x, y] = [chart.x.slice(0, MOST_COLUMNS), chart.y.slice(0, MOST_ROWS)];
  const [low, high] = extentOf(chart.values.flat());
  const cells = y.flatMap((_, row) =>
    chart.values[row].slice(0, x.length).flatMap((value, column) =>
      value === null
        ? []
        : { row, column, text: formatNumber(value), shade: shadeOf((value - low) / (high - low || 1)) }
    )
  );
  const numbered = x.length * (longestOf(cells.map(({ text }) => text)) + 1) <= CHARACTERS_ACROSS;
  const rowHeight = Math.round(Math.max(18, Math.min(42, 220 / y.length)));
  const named = (axis: string | undefined, label: string | number): string => `${axis ?? ""} ${label}`.trim();
  return (
    <>
      <Plot {...chart} height={rowHeight * y.length} x={bandAxis(x)} y={rowAxis(y)} grid="">
        {cells.map(({ row, column, text, shade }) => (
          <>
            <rect
              class={`cell ${shade}`}
              x={percent(column / x.length)}
              width={percent(1 / x.length)}
              y={row * rowHeight}
              height={rowHeight}
              data-tip={`${named(chart.yLabel, y[row])}, ${named(chart.xLabel, x[column])}\n${text}`}
            />
            {numbered && (
              <text
                class={`cell-number ${shade}`}
                x={percent((column + 0.5) / x.length)}
                y={(row + 0.5) * rowHeight}
                dy="0.34em"
              >
                {text}
              </text>
            )}
          </>
        ))}
      </Plot>
      <ShadeLegend low={low} high={high} />
      <Partly shown={y.length} of={chart.y.length} what="rows" />
      <Partly shown={x.length} of={chart.x.length} what="columns" />
    </>
  );
}
