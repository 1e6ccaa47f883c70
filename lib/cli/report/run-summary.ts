import { commandLine } from "../../base/process/command-line.ts";
import { isPlainObject } from "../../base/json.ts";
import { countOf, formatCount, formatDuration } from "../../base/text/units.ts";
import { durationOf, type RunRecord, type StageRecord, standingOf, warningsOf } from "../../history/records.ts";
import { columns, inert, paint } from "../output.ts";
import { savedModelText } from "./saved-model.ts";
import { statusText } from "./status.ts";

const MOST_LISTED = 12;

/** What the stages noted, each once. */
export function notesText(stages: readonly StageRecord[]): string {
  const notes = [...new Set(stages.flatMap((stage) => stage.notes ?? []))];
  const more = notes.length > 40 ? [`and ${notes.length - 40} more notes, which show --json lists`] : [];
  return [...notes.slice(0, 40), ...more].map((note) => `• ${inert(note).replaceAll("\n", "\n  ")}`).join("\n");
}

function warningLines(stages: readonly StageRecord[]): string[] {
  const warnings = warningsOf(stages);
  const lines = warnings.slice(0, MOST_LISTED).map(({ stage, text }) =>
    `${paint("yellow", `! ${inert(stage)}:`)} ${inert(text).replaceAll("\n", "\n  ")}`
  );
  const more = warnings.length - lines.length;
  return more > 0 ? [...lines, `and ${countOf(more, "more warning")}, which show --json lists`] : lines;
}

export function resultsText({ results }: RunRecord): string {
  if (results === null) return "";
  const rows = Object.entries(isPlainObject(results) ? results : { result: results }).flatMap(([name, value]) => {
    if (!Array.isArray(value) || !value.some(isPlainObject)) return [[inert(name), valueText(value)]];
    const more = value.length > MOST_LISTED ? [`and ${value.length - MOST_LISTED} more`] : [];
    return [...value.slice(0, MOST_LISTED).map((item) => valueText(item)), ...more]
      .map((line, index) => [index === 0 ? inert(name) : "", line]);
  });
  return rows.length === 0 ? "" : `${paint("bold", "Results")}\n${columns(rows, "  ")}`;
}

function valueText(value: unknown, nested = false): string {
  if (typeof value === "number") {
    if (Number.isInteger(value) || Math.abs(value) >= 1000) return formatCount(Number(value.toFixed(2)));
    return String(Number(value.toPrecision(Math.abs(value) < 1 ? 4 : 5)));
  }
  if (typeof value !== "object" || value === null) return inert(String(value));
  const model = nested ? undefined : savedModelText(value);
  if (model) return inert(model);
  const parts = Array.isArray(value)
    ? value.map((item) => valueText(item, true))
    : Object.entries(value).map(([name, item]) => `${inert(name)} ${valueText(item, true)}`);
  const more = parts.length > MOST_LISTED ? `, and ${formatCount(parts.length - MOST_LISTED)} more` : "";
  const text = parts.slice(0, MOST_LISTED).join(", ") + more;
  return nested ? `(${text})` : text || "none";
}

/** The warnings, and how the run ended. A failure ends with its cause and the command that continues it. */
export function endingText(run: RunRecord, stages: readonly StageRecord[]): string {
  const counts = [...Map.groupBy(stages.filter(({ parent }) => !parent), ({ status }) => status)]
    .map(([status, group]) => `${formatCount(group.length)} ${status}`).join(", ");
  const time = formatDuration(durationOf(run));
  const lines = [
    ...warningLines(stages),
    `${statusText(standingOf(run))}  ${run.workflow}, run ${run.id}, ${time}${counts && ` (${counts})`}`,
  ];
  if (run.status === "succeeded" || run.status === "running") return lines.join("\n");
  const failed = stages.filter(({ status, parent }) => status === "failed" && !parent);
  for (const { name, error } of failed.slice(0, 5)) {
    lines.push(`${paint("red", `${inert(name)} failed:`)} ${inert(error ?? "")}`);
  }
  if (failed.length === 0 && run.error) lines.push(inert(run.error));
  if (failed.length > 0) lines.push(`See the log:  ${commandLine("logs", run.id, failed[0].name)}`);
  return [...lines, `To continue:  ${commandLine("rerun", run.id)}`].join("\n");
}
