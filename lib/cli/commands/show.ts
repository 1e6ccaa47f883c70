import { preview } from "../../base/json.ts";
import { formatTime } from "../../base/text/units.ts";
import { flagOf } from "../../dag/params.ts";
import { causeText } from "../../history/cause.ts";
import { runDocument } from "../../history/document.ts";
import { History } from "../../history/history.ts";
import type { RunRecord } from "../../history/records.ts";
import type { Command } from "../command.ts";
import { inert, paint, print, printJson } from "../output.ts";
import { nameWidthOf, stageLine } from "../report/status.ts";
import { endingText, notesText, resultsText } from "../report/run-summary.ts";

function headingOf(run: RunRecord): string {
  const origin = [
    run.cause ? `by ${inert(causeText(run.cause))}` : run.trigger,
    run.tick && `tick ${run.tick}`,
    run.rerunOf && `continuing ${run.rerunOf}`,
  ];
  const params = Object.entries(run.params).map(([name, value]) => `${flagOf(name)} ${preview(value, 200)}`);
  const title = `${paint("bold", run.workflow)}, run ${run.id}, started ${formatTime(run.startedAt)}`;
  return `${title} (${origin.filter(Boolean).join(", ")})\n${paint("dim", inert(params.join(" ")))}`.trimEnd();
}

export default {
  operands: ["<run-id>"],
  examples: ["show last", "show 3f2a --json"],
  async run({ operands: [id], json, places }) {
    using history = new History(places.home);
    const run = history.run(id);
    if (json) return printJson(await runDocument(history, run));
    const stages = history.stages(run);
    const width = nameWidthOf(stages);
    const parts = [
      headingOf(run),
      stages.map((stage) => stageLine(stage, width)).join("\n"),
      notesText(stages),
      run.status === "succeeded" && resultsText(run),
      endingText(run, stages),
    ];
    print(parts.filter(Boolean).join("\n\n"));
  },
} satisfies Command;
