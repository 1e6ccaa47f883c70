import type { Chart } from "../dag/chart.ts";
import type { History } from "./history.ts";
import type { LogLine, RunRecord } from "./records.ts";

export interface LogRange {
  readonly stage: string;
  readonly attempt: number;
  /** The number of the first line wanted. Without it, the excerpt ends at `to`, or at the last line. */
  readonly from?: number;
  readonly to?: number;
  /** Only lines that hold this text, in any letter case. */
  readonly find?: string;
  readonly limit: number;
}

/** A part of one attempt's log, in order. */
export function logExcerpt(history: History, run: RunRecord, range: LogRange): LogLine[] {
  const { stage, attempt, from, to = Number.MAX_SAFE_INTEGER, find = "", limit } = range;
  return history.database.all<LogLine>(
    `SELECT stage, attempt, line, at, text FROM logs
     WHERE run = ? AND stage = ? AND attempt = ? AND line BETWEEN ? AND ? AND instr(lower(text), lower(?))
     ORDER BY line ${from === undefined ? "DESC" : "ASC"} LIMIT ?`,
    ...[run.seq, stage, attempt, from ?? 0, to, find, limit],
  ).sort((a, b) => a.line - b.line);
}

export function chartedStages(history: History, run: RunRecord): Set<string> {
  const rows = history.database.all<{ stage: string }>("SELECT stage FROM charts WHERE run = ?", run.seq);
  return new Set(rows.map(({ stage }) => stage));
}

export function stageCharts(history: History, run: RunRecord, stage: string): Chart[] {
  const row = history.database.get<{ json: string }>(
    "SELECT json FROM charts WHERE run = ? AND stage = ?",
    run.seq,
    stage,
  );
  return row ? JSON.parse(row.json) : [];
}
