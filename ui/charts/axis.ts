// @ts-types="@types/d3-scale"
import { scaleLinear } from "d3-scale";

export interface Tick {
  /** From 0 at the left or bottom to 1 at the right or top. */
  readonly at: number;
  readonly label: string;
  /** The whole label, where it was shortened. */
  readonly tip?: string;
  /** Hidden in a narrow chart. */
  readonly minor?: boolean;
}

export interface Axis {
  readonly ticks: readonly Tick[];
  at(value: number): number;
}

const TICKS = 5;
/** How many characters of labels fit side by side under a wide chart. */
const CHARACTERS_ACROSS = 72;
const LONGEST_LABEL = 27;
/** Steps between labels that keep hours, days and weeks in phase. */
const STEPS = [1, 2, 3, 4, 6, 12, 24, 48, 72, 168];

const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });

export function extentOf(values: Iterable<number | null>): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
  return low <= high ? [low, high] : [0, 1];
}

/** An axis that covers the values. Its ends are round numbers unless it is `tight`. */
export function numberAxis(values: readonly (number | null)[], { fromZero = false, tight = false } = {}): Axis {
  let [low, high] = extentOf(values);
  // A line that comes close to zero reads better with zero in view.
  if (fromZero || (!tight && low > 0 && low < high / 3)) [low, high] = [Math.min(low, 0), Math.max(high, 0)];
  const whole = values.every((value) => value === null || Number.isInteger(value));
  if (high - low <= Math.abs(high) * 1e-12) {
    const margin = Math.max(Math.abs(high) / 100, whole ? 1 : 0);
    [low, high] = [low === 0 ? 0 : low - margin, high + margin];
  }
  const scale = scaleLinear([low, high], [0, 1]);
  if (!tight) scale.nice(TICKS);
  const marks = scale.ticks(TICKS).filter((mark) => !whole || Number.isInteger(mark));
  const size = Math.max(-low, high);
  const short = marks.map((mark) => compact.format(mark));
  const isShort = size >= 10_000 && size < 1e15 && new Set(short).size === short.length;
  // Years take no comma.
  const format = scale.tickFormat(
    TICKS,
    size >= 1e15 || size < 1e-5 ? "~e" : low >= 1000 && size < 3000 ? "~f" : ",~f",
  );
  return {
    at: (value) => scale(value),
    ticks: marks.map((mark, index) => ({
      at: scale(mark),
      label: isShort ? short[index] : format(mark),
      minor: marks.length > 4 && index % 2 === 1,
    })),
  };
}

/** An axis of equal bands, left to right, placed by index. It labels as many as fit. */
export function bandAxis(labels: readonly (string | number)[]): Axis {
  const at = (index: number): number => (index + 0.5) / labels.length;
  const width = labels.length * (Math.min(longestOf(labels), LONGEST_LABEL) + 2);
  const least = Math.ceil(width / CHARACTERS_ACROSS);
  const step = STEPS.find((round) => round >= least) ?? least;
  const crowded = width / step > CHARACTERS_ACROSS / 1.7;
  const ticks = labels.map((label, index) => tickOf(label, at(index))).filter((_, index) => index % step === 0);
  return { at, ticks: ticks.map((tick, index) => ({ ...tick, minor: crowded && index % 2 === 1 })) };
}

/** An axis of rows, top to bottom, each with its label. */
export function rowAxis(labels: readonly (string | number)[]): Axis {
  const at = (index: number): number => 1 - (index + 0.5) / labels.length;
  return { at, ticks: labels.map((label, index) => tickOf(label, at(index))) };
}

export function longestOf(labels: readonly (string | number)[]): number {
  return labels.reduce<number>((longest, label) => Math.max(longest, String(label).length), 0);
}

function tickOf(label: string | number, at: number): Tick {
  const text = String(label);
  if (text.length <= LONGEST_LABEL) return { at, label: text };
  // Long names often differ only at one end.
  const half = LONGEST_LABEL >> 1;
  return { at, label: `${text.slice(0, half)}…${text.slice(-half)}`.toWellFormed(), tip: text };
}
