import { explain, QuiverError, UsageError } from "../lib/base/errors.ts";
import { removeIfPresent } from "../lib/base/files.ts";
import { formatDuration } from "../lib/base/text/units.ts";
import { print, printJson, tell } from "../lib/cli/output.ts";
import { CASES } from "./cases.ts";
import { cachePath } from "./harness/bench.ts";
import { describeMachine } from "./harness/machine.ts";
import { markdown, type Report } from "./harness/report.ts";
import { helpText, type Options, readOptions } from "./options.ts";

const SCRATCH = cachePath(`scratch-${Deno.pid}`);

interface Outcome {
  readonly name: string;
  readonly reports: Report[];
  error: string | null;
}

/** A case that fails does not cost the results of the others. */
async function runCase(name: string, { sizes, settings, json }: Options): Promise<Outcome> {
  const { run, unit, size, summary } = CASES[name];
  const outcome: Outcome = { name, reports: [], error: null };
  const began = performance.now();
  Deno.mkdirSync(SCRATCH, { recursive: true });
  tell(`${name}: ${summary}`);
  try {
    for await (const report of run({ ...settings, size: sizes[unit] ?? size, scratch: SCRATCH })) {
      outcome.reports.push(report);
      (json ? tell : print)(`${markdown(report)}\n`);
    }
    tell(`${name} took ${formatDuration(performance.now() - began)}.\n`);
  } catch (error) {
    outcome.error = explain(error);
    tell(
      `${name} failed: ${error instanceof Error && !(error instanceof QuiverError) ? error.stack : outcome.error}\n`,
    );
  } finally {
    removeIfPresent(SCRATCH);
  }
  return outcome;
}

function interrupt(): never {
  // Ends the commands and servers that are running, so that none writes to the folder as it goes.
  globalThis.dispatchEvent(new Event("unload"));
  removeIfPresent(SCRATCH);
  Deno.exit(130);
}

async function main(options: Options): Promise<number> {
  if (options.help) {
    print(helpText());
    return 0;
  }
  for (const signal of ["SIGINT", "SIGTERM"] as const) Deno.addSignalListener(signal, interrupt);
  const machine = describeMachine();
  if (!options.json) print(`${machine}\n`);
  const cases: Outcome[] = [];
  for (const name of options.cases) cases.push(await runCase(name, options));
  if (options.json) printJson({ machine, cases });
  return cases.some(({ error }) => error) ? 1 : 0;
}

try {
  Deno.exit(await main(readOptions(Deno.args)));
} catch (error) {
  if (!(error instanceof UsageError)) throw error;
  tell(error.message);
  Deno.exit(2);
}
