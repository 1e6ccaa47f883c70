import type { Places } from "../base/places.ts";
import { runWorkflow } from "../engine/run/run-workflow.ts";
import type { RunRequest } from "../engine/run/request.ts";
import { runDocument } from "../history/document.ts";
import { History } from "../history/history.ts";
import type { RunStatus } from "../history/records.ts";
import { runOptionsFor } from "../sharing/run-options.ts";
import { wholeNumberFlag } from "./arguments.ts";
import type { Flags, FlagValues, Invocation } from "./command.ts";
import { print, printJson, tell } from "./output.ts";
import { LiveProgress } from "./progress/live.ts";
import { PlainProgress } from "./progress/plain.ts";
import { QUEUE_FLAGS, sharingFor } from "./queue-flags.ts";
import { endingText, notesText, resultsText } from "./report/run-summary.ts";

const INTERRUPTED = 130;

export const EXECUTION_FLAGS: Flags = {
  jobs: { takes: "N", description: "How many cores to use (default: all)" },
  ...QUEUE_FLAGS,
};

/** Runs with progress on stderr, prints the outcome, and returns the exit status. */
export async function runAndReport(
  request: RunRequest,
  { flags, json, places }: Pick<Invocation, "flags" | "json" | "places">,
): Promise<number> {
  const id = await runWithProgress(request, flags, places);
  using history = new History(request.home);
  const run = history.run(id);
  const stages = history.stages(run);
  const notes = notesText(stages);
  const results = run.status === "succeeded" && !json ? resultsText(run) : "";
  if (notes) tell(`\n${notes}`);
  tell("");
  if (results) print(`${results}\n`);
  tell(endingText(run, stages));
  if (json) printJson(await runDocument(history, run, { stages, hasJustRun: true }));
  return exitStatusOf(run.status);
}

export function exitStatusOf(status: RunStatus): number {
  return status === "succeeded" ? 0 : status === "cancelled" ? INTERRUPTED : 1;
}

/** Runs until it ends or the user interrupts it, and returns the run's id. */
async function runWithProgress(request: RunRequest, flags: FlagValues, places: Places): Promise<string> {
  const jobs = wholeNumberFlag(flags, "jobs");
  const options = await runOptionsFor(sharingFor(flags, places));
  using cleanUp = new DisposableStack();
  const observer = cleanUp.use(showProgress());
  return await runWorkflow({ ...request, jobs }, { ...options, observer, signal: interruption(cleanUp) });
}

export function showProgress(): PlainProgress {
  return Deno.stderr.isTerminal() && Deno.env.get("TERM") !== "dumb" ? new LiveProgress() : new PlainProgress();
}

/** Aborts on Ctrl-C or SIGTERM, until `cleanUp` is disposed of. A second one ends the process. */
export function interruption(cleanUp: DisposableStack): AbortSignal {
  const stop = new AbortController();
  const interrupt = (): void => {
    // `deno task` passes on the Ctrl-C that this process also gets itself, so an early second one is an echo.
    if (stop.signal.aborted && Date.now() - stop.signal.reason > 500) Deno.exit(INTERRUPTED);
    stop.abort(Date.now());
  };
  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    Deno.addSignalListener(signal, interrupt);
    cleanUp.defer(() => Deno.removeSignalListener(signal, interrupt));
  }
  return stop.signal;
}
