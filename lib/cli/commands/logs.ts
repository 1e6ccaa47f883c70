import { UsageError } from "../../base/errors.ts";
import { sleep } from "../../base/time/sleep.ts";
import { didYouMean } from "../../base/text/suggest.ts";
import { countOf, formatTime } from "../../base/text/units.ts";
import { History } from "../../history/history.ts";
import type { LogLine, RunRecord } from "../../history/records.ts";
import { switchFlag } from "../arguments.ts";
import type { Command } from "../command.ts";
import { inert, paint, print, printJson, tell } from "../output.ts";

const FOLLOW_EVERY_MS = 200;

/** `seen` holds the last line number of each attempt, to tell where lines were left out. */
function lineText({ stage, attempt, line, at, text }: LogLine, seen: Map<string, number>): string {
  const source = inert(attempt > 1 ? `${stage} (attempt ${attempt})` : stage);
  const missing = line - (seen.get(source) ?? 0) - 1;
  seen.set(source, line);
  const gap = missing > 0 ? `… ${countOf(missing, "line")} of ${source} left out …\n` : "";
  return `${gap}${paint("dim", `${formatTime(at).slice(11)} ${source} │`)} ${inert(text)}`;
}

async function printLog(history: History, run: RunRecord, stage: string | undefined, follow: boolean): Promise<void> {
  const seen = new Map<string, number>();
  for (let after = 0;; await sleep(FOLLOW_EVERY_MS)) {
    const ended = !follow || history.run(run.id).status !== "running";
    const lines = history.logs(run, { stage, after });
    if (lines.length > 0) print(lines.map((line) => lineText(line, seen)).join("\n"));
    after = lines.at(-1)?.id ?? after;
    if (ended) break;
  }
  const stages = history.stages(run).filter(({ name, parent }) =>
    stage === undefined || stage === (parent ?? name) || stage === name
  );
  const cached = stages.every(({ status }) => status === "cached");
  if (seen.size === 0) tell(cached ? "Nothing ran: the results came from the cache." : "Nothing was logged.");
  const explainedByItems = new Set(stages.filter(({ error }) => error).map(({ parent }) => parent));
  for (const { name, error } of stages) {
    if (error && !explainedByItems.has(name)) print(`${paint("red", `${inert(name)} failed:`)} ${inert(error)}`);
  }
}

export default {
  operands: ["<run-id>", "[stage]"],
  flags: { follow: { description: "Keep printing until the run ends" } },
  examples: ["logs last", "logs 3f2a score --follow"],
  async run({ operands: [id, stage], flags, json, places }) {
    using history = new History(places.home);
    const run = history.run(id);
    const names = history.stages(run).map(({ name }) => name);
    if (stage !== undefined && !names.includes(stage)) {
      const hint = didYouMean(stage, names) || ` Its stages are ${names.slice(0, 20).join(", ")}.`;
      throw new UsageError(`Run ${run.id} has no stage "${stage}".${hint}`);
    }
    if (!json) return await printLog(history, run, stage, switchFlag(flags, "follow"));
    printJson(
      history.logs(run, { stage }).map(({ id: _, at, ...line }) => ({ ...line, at: new Date(at).toISOString() })),
    );
  },
} satisfies Command;
