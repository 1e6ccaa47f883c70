/** Records the workflows in a release's manual: `deno run -A tests/formats/record-manual.ts <name> <its checkout>`. */
import assert from "node:assert/strict";
import { cpSync, existsSync, globSync } from "node:fs";
import { basename, join } from "node:path";
import { finished, Sandbox } from "../support/sandbox.ts";
import { type ManualRun, MANUALS } from "./manual.ts";
import { syntheticFruit } from "./workflows.ts";

const [name, checkout] = Deno.args;
assert.ok(checkout && !existsSync(join(MANUALS, name)), "Name a manual that does not exist yet, and a checkout.");

const FLAGS: Record<string, string> = {
  "input/fines.ts": "--source fines.csv",
  "nba-zones/segments.ts": "--source synthetic-fruit.csv --columns grams,price",
  "train-your-own/train.ts": "--source synthetic-fruit.csv --label kind",
  "workflows/fines.ts": "--rate 1.5",
};

using box = new Sandbox();
box.write("fines.csv", "County,Fine\nK,50\nQ,115\nK,35\n");
box.write("synthetic-fruit.csv", syntheticFruit(150));
const runs: ManualRun[] = [];
for (const page of ["README.md", ...globSync("docs/**/*.md", { cwd: checkout }).sort()]) {
  for (
    const [text, file] of Deno.readTextFileSync(join(checkout, page)).matchAll(/^\/\/ ([\w-]+\.ts)\n[^]*?(?=^```)/gm)
  ) {
    const path = join(basename(page, ".md").toLowerCase(), file);
    const flags = FLAGS[path]?.split(" ") ?? [];
    const main = ["run", "-A", "--config", join(checkout, "deno.json"), join(checkout, "lib/cli/main.ts")];
    const { code, stdout, stderr } = await finished(new Deno.Command(Deno.execPath(), {
      args: [...main, "run", box.write(path, text), ...flags, "--json"],
      cwd: box.folder,
      env: { QUIVER_HOME: box.home, INIT_CWD: box.folder },
      stdout: "piped",
      stderr: "piped",
    }).spawn());
    assert.equal(code, 0, stderr);
    const { stages, results } = JSON.parse(stdout.replaceAll(box.folder, "/project"));
    runs.push({ path, flags, stages: stages.map(({ name }: { name: string }) => name), results });
  }
}
box.write("expected.json", `${JSON.stringify(runs, null, 1)}\n`);
cpSync(box.folder, join(MANUALS, name), { recursive: true, filter: (path) => path !== box.home });
