/**
 * Runs a workflow whose top-level `await` ends at another moment each time, since the runtime can crash on that race.
 * Usage: deno run -A scripts/faults/top-level-await.ts [runs]
 */
import { join } from "node:path";
import { denoRunArguments } from "../../lib/base/installation.ts";

const WORKFLOW = `import { task, value, workflow } from "quiver";
import { z } from "zod";
await new Promise((wake) => setTimeout(wake, Number(Deno.env.get("WAIT_MS"))));
const one = task({ cache: false, inputs: {}, output: value(z.number()), run: () => 1 });
export default workflow({ name: "awaits", build: (stage) => stage("one", one, {}) });`;

/** Returns what each run that failed has printed. */
export async function runWithAwait(runs: number): Promise<string[]> {
  const folder = Deno.makeTempDirSync({ prefix: "quiver-faults-" });
  Deno.writeTextFileSync(join(folder, "w.ts"), WORKFLOW);
  const failures: string[] = [];
  for (let run = 0; run < runs; run++) {
    const { success, stderr } = await new Deno.Command(Deno.execPath(), {
      args: [...denoRunArguments("lib/cli/main"), "run", join(folder, "w.ts")],
      env: { QUIVER_HOME: join(folder, "home"), WAIT_MS: String((150 + run * 37) % 300) },
    }).output();
    if (!success) failures.push(new TextDecoder().decode(stderr));
  }
  Deno.removeSync(folder, { recursive: true });
  return failures;
}

if (import.meta.main) {
  const runs = Number(Deno.args[0] ?? 300);
  const failures = await runWithAwait(runs);
  console.log(`${failures.length} of ${runs} runs failed.`, ...failures.slice(0, 1));
  Deno.exit(failures.length > 0 ? 1 : 0);
}
