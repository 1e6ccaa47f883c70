import { cpSync } from "node:fs";
import { join } from "node:path";
import { statIfPresent } from "../../lib/base/files.ts";
import { QUIVER_ROOT } from "../../lib/base/installation.ts";
import { type Bench, inNewFolder } from "../harness/bench.ts";
import { check, type Sample } from "../harness/figures.ts";
import { measure } from "../harness/measure.ts";
import { type Contender, race } from "../harness/race.ts";
import type { Report } from "../harness/report.ts";

const NO_SLOWER = { better: "lower", must: 1, unit: "×" } as const;

const ONE_STAGE = `import { task, value, workflow } from "quiver";
import "quiver/tasks";
import { z } from "zod";
const one = task({ inputs: {}, output: value(z.number()), run: () => 1 });
export default workflow({ name: "one", build: (stage) => stage("one", one, {}) });`;

/** `QUIVER_BENCH_BASELINE` names another checkout to compare with. */
export async function* startUp(bench: Bench): AsyncGenerator<Report> {
  const workflow = join(bench.scratch, "one.ts");
  Deno.writeTextFileSync(workflow, ONE_STAGE);
  const baseline = Deno.env.get("QUIVER_BENCH_BASELINE");
  const contenders = [QUIVER_ROOT, ...baseline ? [baseline] : []].map((root, at): Contender => {
    const command = [Deno.execPath(), "run", "-A", "--config", join(root, "deno.json"), join(root, "lib/cli/main.ts")];
    const runInto = (home: string): Promise<Sample> =>
      measure([...command, "run", workflow, "--json"], { cwd: home, env: { QUIVER_HOME: home, INIT_CWD: home } });
    return { name: at === 0 ? "This checkout" : "The baseline", run: () => inNewFolder(bench, runInto) };
  });
  // Once for each checkout, Deno compiles the modules and Quiver parses its own.
  for (const { run } of contenders) await run();
  const standings = await race(bench, contenders);
  yield {
    title: "A first run of one stage that imports `quiver/tasks`",
    data: "One synthetic stage",
    standings,
    checks: baseline ? [check("Against the baseline", standings[0].ms / standings[1].ms, NO_SLOWER)] : [],
  };
}

/** It downloads every package for each run, so the time depends on the network. */
export async function* freshClone(bench: Bench): AsyncGenerator<Report> {
  const baseline = Deno.env.get("QUIVER_BENCH_BASELINE");
  const firstRun = (root: string, script: string) => (): Promise<Sample> =>
    inNewFolder(bench, (folder) => {
      const clone = copyOfCheckout(root, join(folder, "clone"));
      const env = { DENO_DIR: join(folder, "deno"), DENO_NO_UPDATE_CHECK: "1", QUIVER_HOME: join(folder, "home") };
      return measure(["/bin/sh", "-c", script, Deno.execPath()], { cwd: clone, env: { ...env, INIT_CWD: clone } });
    });
  const run = '"$0" task run nyc-county --json';
  const standings = await race(bench, [
    { name: "`deno install`, then `deno task run`", run: firstRun(QUIVER_ROOT, `"$0" install >&2 && ${run}`) },
    { name: "`deno task run` alone", run: firstRun(QUIVER_ROOT, run) },
    ...baseline ? [{ name: "The baseline's `deno task run` alone", run: firstRun(baseline, run) }] : [],
  ]);
  const [two, one, before] = standings;
  yield {
    title: "The first `nyc-county` in a fresh clone, with empty caches",
    data: "Its default synthetic tickets",
    standings,
    checks: before
      ? [two, one].map(({ name, ms }) => check(`${name}, against the baseline`, ms / before.ms, NO_SLOWER))
      : [],
  };
}

function copyOfCheckout(root: string, copy: string): string {
  const { stdout } = new Deno.Command("git", { args: ["ls-files", "-z"], cwd: root }).outputSync();
  const names = new TextDecoder().decode(stdout).split("\0").filter((name) => statIfPresent(join(root, name))?.isFile);
  for (const name of names) cpSync(join(root, name), join(copy, name));
  return copy;
}
