import { addScaled, dot, multiply } from "./vectors.ts";

/** Returns the value at `point`, and overwrites `gradient` with the slope there. */
export type Objective = (point: Float64Array, gradient: Float64Array) => number;

export interface MinimizeOptions {
  /** Each coordinate's absolute value, times this, is added to the objective. */
  readonly lasso: Float64Array;
  readonly iterations: number;
  readonly tolerance: number;
  readonly onIteration?: (done: number) => void;
}

interface Position {
  readonly point: Float64Array;
  /** Of the smooth part alone. */
  readonly gradient: Float64Array;
  readonly value: number;
}

interface Move {
  readonly step: Float64Array;
  readonly gradientChange: Float64Array;
  readonly curvature: number;
}

const REMEMBERED_MOVES = 10;
const MOST_HALVINGS = 30;
const SUFFICIENT_DECREASE = 1e-4;

/** Minimises a convex objective by L-BFGS; with a lasso term, by its orthant-wise form OWL-QN (Andrew and Gao, 2007). */
export function minimize(objective: Objective, start: Float64Array, options: MinimizeOptions): Float64Array {
  const { lasso, iterations, tolerance, onIteration } = options;
  const moves: Move[] = [];
  let here = evaluate(objective, start, lasso);
  for (let iteration = 1; iteration <= iterations; iteration++) {
    const downhill = steepestDescent(here, lasso);
    if (downhill.every((slope) => Math.abs(slope) <= tolerance)) break;
    const next = searchLine(objective, here, downhill, newtonDirection(downhill, moves), lasso);
    if (!next) break;
    remember(moves, here, next);
    here = next;
    onIteration?.(iteration);
  }
  return here.point;
}

function evaluate(objective: Objective, point: Float64Array, lasso: Float64Array): Position {
  const gradient = new Float64Array(point.length);
  let value = objective(point, gradient);
  for (let at = 0; at < point.length; at++) value += lasso[at] * Math.abs(point[at]);
  return { point, gradient, value };
}

/** A coordinate at zero stays there unless the smooth part pulls harder than the lasso holds. */
function steepestDescent({ point, gradient }: Position, lasso: Float64Array): Float64Array {
  const downhill = new Float64Array(point.length);
  for (let at = 0; at < point.length; at++) {
    const pull = -gradient[at];
    if (point[at] !== 0) downhill[at] = pull - Math.sign(point[at]) * lasso[at];
    else if (Math.abs(pull) > lasso[at]) downhill[at] = pull - Math.sign(pull) * lasso[at];
  }
  return downhill;
}

/** The two-loop recursion: `downhill` times the inverse Hessian that the recent moves imply. */
function newtonDirection(downhill: Float64Array, moves: Move[]): Float64Array {
  const direction = downhill.slice();
  const latest = moves.at(-1);
  const projections = moves.toReversed().map(({ step, gradientChange, curvature }) => {
    const projection = dot(step, direction) / curvature;
    addScaled(direction, -projection, gradientChange);
    return projection;
  }).reverse();
  if (latest) multiply(direction, latest.curvature / dot(latest.gradientChange, latest.gradientChange));
  else multiply(direction, 1 / Math.sqrt(dot(downhill, downhill)));
  moves.forEach(({ step, gradientChange, curvature }, at) => {
    addScaled(direction, projections[at] - dot(gradientChange, direction) / curvature, step);
  });
  return direction;
}

/** Halves the step until it gains enough. Gives nothing when rounding hides any further gain. */
function searchLine(
  objective: Objective,
  here: Position,
  downhill: Float64Array,
  direction: Float64Array,
  lasso: Float64Array,
): Position | undefined {
  for (let halvings = 0, length = 1; halvings <= MOST_HALVINGS; halvings++, length /= 2) {
    const point = new Float64Array(direction.length);
    let promised = 0;
    for (let at = 0; at < point.length; at++) {
      const from = here.point[at];
      const to = from + length * direction[at];
      // The lasso bends at zero, so a coordinate stops there, and leaves it only downhill.
      point[at] = lasso[at] > 0 && to * (from || downhill[at]) <= 0 ? 0 : to;
      promised += downhill[at] * (point[at] - from);
    }
    const next = evaluate(objective, point, lasso);
    if (next.value < here.value - SUFFICIENT_DECREASE * Math.max(promised, 0)) return next;
  }
  return undefined;
}

function remember(moves: Move[], from: Position, to: Position): void {
  const step = to.point.slice();
  const gradientChange = new Float64Array(step.length);
  for (let at = 0; at < step.length; at++) {
    step[at] -= from.point[at];
    // Coordinates that the lasso holds at zero would only distort the curvature of those that move.
    if (step[at] !== 0) gradientChange[at] = to.gradient[at] - from.gradient[at];
  }
  const curvature = dot(step, gradientChange);
  if (curvature > 0) moves.push({ step, gradientChange, curvature });
  if (moves.length > REMEMBERED_MOVES) moves.shift();
}
