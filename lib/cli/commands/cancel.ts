import { QuiverError } from "../../base/errors.ts";
import { sleep } from "../../base/time/sleep.ts";
import { runDocument } from "../../history/document.ts";
import { History } from "../../history/history.ts";
import type { Command } from "../command.ts";
import { printJson, tell } from "../output.ts";

// Longer than clean-up may take, unless it has a timeout of its own.
const PATIENCE_MS = 75_000;

export default {
  operands: ["<run-id>"],
  examples: ["cancel last", "cancel 3f2a"],
  async run({ operands: [id], json, places }) {
    using history = new History(places.home);
    let run = history.run(id);
    const wasRunning = run.status === "running";
    if (wasRunning) history.requestCancel(run);
    for (const deadline = Date.now() + PATIENCE_MS; run.status === "running"; run = history.run(run.id)) {
      if (Date.now() > deadline) {
        throw new QuiverError(
          `Run ${run.id} has not stopped yet. It stops once its clean-up ends, or its suspended process wakes.`,
        );
      }
      await sleep(50);
    }
    tell(wasRunning ? `Run ${run.id} is ${run.status}.` : `Run ${run.id} had already ended: ${run.status}.`);
    if (json) printJson(await runDocument(history, run));
  },
} satisfies Command;
