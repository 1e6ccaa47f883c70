import { stripVTControlCharacters } from "node:util";
import { formatCount, formatTime } from "../lib/base/text/units.ts";

export { shorten } from "../lib/base/text/shorten.ts";

const SPANS = [["d", 86_400_000], ["h", 3_600_000], ["min", 60_000]] as const;

/** About four significant digits, and every digit of a whole number. */
export function formatNumber(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-5)) return value.toExponential(2);
  return formatCount(size >= 1000 ? Math.round(value) : Number(value.toPrecision(4)));
}

/** "3 h ago" or "in 20 min". */
export function formatRelative(at: number, now: number = Date.now()): string {
  const distance = Math.abs(now - at);
  const span = SPANS.find(([, ms]) => distance >= ms);
  if (!span) return at <= now ? "just now" : "within a minute";
  const amount = `${Math.floor(distance / span[1])} ${span[0]}`;
  return at <= now ? `${amount} ago` : `in ${amount}`;
}

/** The shortest labels that tell these instants apart: times within one day, dates over many. */
export function timeLabels(instants: readonly number[]): string[] {
  const times = instants.map(formatTime);
  const days = new Set(times.map((time) => time.slice(0, 10))).size;
  return times.map((time) => days === 1 ? time.slice(11) : time.slice(5, days === times.length ? 10 : 16));
}

/** A log line or error without terminal colours. */
export function plainText(text: string): string {
  return text.includes("\x1b") ? stripVTControlCharacters(text) : text;
}

/** A share of the parent's width, for SVG that stretches while its text keeps its size. */
export function percent(share: number): string {
  return `${Number((share * 100).toFixed(2))}%`;
}

export function tenths(pixels: number): number {
  return Math.round(pixels * 10) / 10;
}
