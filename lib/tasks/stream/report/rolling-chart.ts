import type { TaskContext } from "quiver";

const MAX_POINTS = 600;

interface Heading {
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel: string;
}

/** A line chart of the latest points, so that an endless stream needs fixed memory. */
export class RollingChart {
  readonly #heading: Heading;
  readonly #points: { x: string | number; values: Record<string, number | null> }[] = [];

  constructor(heading: Heading) {
    this.#heading = heading;
  }

  /** `values` has one number, or a gap, for each line. */
  add(x: string | number, values: Record<string, number | null>): void {
    if (this.#points.push({ x, values }) > MAX_POINTS) this.#points.shift();
  }

  draw(context: Pick<TaskContext, "chart">): void {
    const points = this.#points;
    if (points.length === 0) return;
    const series = Object.keys(points[0].values).map((name) => ({
      name,
      values: points.map(({ values }) => values[name]),
    }));
    context.chart({ kind: "line", ...this.#heading, x: points.map(({ x }) => x), series });
  }
}
