import { UsageError } from "../errors.ts";

const MS_IN: Record<string, number> = { ms: 1, s: 1e3, m: 6e4, h: 3.6e6, d: 8.64e7, w: 6.048e8 };
const BYTES_IN: Record<string, number> = { b: 1, kb: 1e3, mb: 1e6, gb: 1e9, tb: 1e12 };

/** Milliseconds, or text such as `"500ms"`, `"10m"` or `"1h30m"`. */
export type Duration = number | string;

export function parseDuration(duration: Duration): number {
  if (typeof duration === "number" && duration >= 0) return duration;
  const text = String(duration).replaceAll(" ", "");
  const part = /(\d+(?:\.\d+)?)(ms|s|m|h|d|w)/g;
  if (text === "" || text.replace(part, "") !== "") {
    throw new UsageError(`"${duration}" is not a duration. Write it like 500ms, 30s, 10m, 2h or 7d.`);
  }
  return [...text.matchAll(part)].reduce((sum, [, amount, unit]) => sum + Number(amount) * MS_IN[unit], 0);
}

export function parseSize(size: string): number {
  const match = /^(\d+(?:\.\d+)?) ?([kmgt]?)b?$/i.exec(size);
  if (!match) throw new UsageError(`"${size}" is not a size. Write it like 500MB or 20GB.`);
  return Number(match[1]) * BYTES_IN[`${match[2].toLowerCase()}b`];
}

export function formatDuration(ms: number): string {
  if (ms < 999.5) return `${Math.round(ms)} ms`;
  if (ms < 59_950) return `${(ms / 1000).toFixed(1)} s`;
  const seconds = Math.round(ms / 1000);
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  return `${Math.floor(seconds / 3600)} h ${Math.floor(seconds / 60) % 60} min`;
}

export function formatSize(bytes: number): string {
  const [unit, scale] = Object.entries(BYTES_IN).findLast(([, scale]) => bytes >= scale) ?? ["b", 1];
  return `${(bytes / scale).toFixed(scale === 1 ? 0 : 1)} ${unit.toUpperCase()}`;
}

export function formatCount(count: number): string {
  return String(count).replace(/(?<!\.\d*)\B(?=(\d{3})+(?!\d))/g, ",");
}

/** "56%", "19.1%". */
export function formatPercent(share: number): string {
  return `${Number((share * 100).toFixed(1))}%`;
}

/** "1 row", "2,000 rows". */
export function countOf(count: number, noun: string, plural = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : plural}`;
}

/** Local time, as `2026-03-08 14:05:09`. */
export function formatTime(ms: number): string {
  const local = new Date(ms - new Date(ms).getTimezoneOffset() * 60_000);
  return local.toISOString().slice(0, 19).replace("T", " ");
}
