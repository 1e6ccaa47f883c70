import type { Chart } from "../../lib/dag/chart.ts";
import { formatCount } from "../../lib/base/text/units.ts";
import { formatNumber, percent, shorten, tenths } from "../format.ts";
import type { Child, Html } from "../html.ts";
import { type Axis, longestOf } from "./axis.ts";

export type ChartOf<Kind extends Chart["kind"]> = Extract<Chart, { kind: Kind }>;

export const PLOT_HEIGHT = 200;
export const CHARACTER_WIDTH = 6.6;

const COLOURS = 10;
const MOST_IN_LEGEND = 20;
const TICK_ROW_HEIGHT = 22;

interface PlotProps {
  readonly title: string;
  readonly height: number;
  readonly x: Axis;
  readonly y: Axis;
  readonly xLabel?: string;
  readonly yLabel?: string;
  /** The axes whose ticks have lines across the plot. */
  readonly grid: "x" | "y" | "xy" | "";
  readonly children: Child;
}

/** Axes around marks. Marks are placed across in percent and down in pixels, so text is never scaled. */
export function Plot({ title, height, x, y, xLabel, yLabel, grid, children }: PlotProps): Html {
  const labelWidth = Math.ceil(longestOf(y.ticks.map(({ label }) => label)) * CHARACTER_WIDTH) + 10;
  return (
    <div class="plot">
      {yLabel && <div class="axis-title">{yLabel}</div>}
      <div class="plot-row">
        <svg class="y-axis" width={labelWidth} height={height} aria-hidden="true">
          {y.ticks.map(({ at, label, tip }) => (
            <text x={labelWidth - 8} y={down(at, height)} dy="0.34em" data-tip={tip}>{label}</text>
          ))}
        </svg>
        <div class="plot-area">
          <svg width="100%" height={height + TICK_ROW_HEIGHT} role="img" aria-label={title}>
            {grid.includes("y") &&
              y.ticks.map(({ at }) => <line class="rule" x2="100%" y1={down(at, height)} y2={down(at, height)} />)}
            {grid.includes("x") &&
              x.ticks.map(({ at }) => <line class="rule" x1={percent(at)} x2={percent(at)} y2={height} />)}
            {x.ticks.map(({ at, label, tip, minor }) => (
              <text
                class={minor ? "tick minor" : "tick"}
                x={percent(at)}
                y={height + 17}
                text-anchor={at < 0.06 && label.length > 8 ? "start" : "middle"}
                data-tip={tip}
              >
                {label}
              </text>
            ))}
            {children}
          </svg>
        </div>
      </div>
      {xLabel && <div class="axis-title across">{xLabel}</div>}
    </div>
  );
}

/** The pixels from the top for a place on a vertical axis. */
export function down(at: number, height: number = PLOT_HEIGHT): number {
  return tenths((1 - at) * height);
}

export function colourOf(series: number): string {
  return `c${series % COLOURS}`;
}

interface Series {
  readonly name: string;
  readonly guide?: boolean;
}

export function Legend({ series }: { readonly series: readonly Series[] }): Html | null {
  if (series.length < 2) return null;
  return (
    <ul class="legend">
      {series.slice(0, MOST_IN_LEGEND).map(({ name, guide }, index) => (
        <li>
          <i class={`swatch ${guide ? "guide" : colourOf(index)}`} />
          {shorten(name, 40)}
        </li>
      ))}
      {series.length > MOST_IN_LEGEND && <li>and {series.length - MOST_IN_LEGEND} more</li>}
    </ul>
  );
}

/** A tooltip with every series' value at one place. */
export function tipAt({ x, xLabel, series }: ChartOf<"bar" | "line">, index: number): string {
  const lines = series.filter(({ values }) => values[index] !== null).slice(0, MOST_IN_LEGEND)
    .map(({ name, values }) => `${name}: ${formatNumber(values[index]!)}`);
  return [xLabel ? `${xLabel} ${x[index]}` : x[index], ...lines].join("\n");
}

/** Says so when a chart draws only a part of its data. */
export function Partly(
  { shown, of, what }: { readonly shown: number; readonly of: number; readonly what: string },
): Html | null {
  if (shown >= of) return null;
  return <p class="hint">Showing {formatCount(shown)} of {formatCount(of)} {what}. The CSV has them all.</p>;
}
