import assert from "node:assert/strict";
import { join } from "node:path";
import { exampleIn } from "../support/manual.ts";
import { realData } from "../support/needs.ts";
import { printedByPython, reasons } from "./support.ts";

const FILES = ["taxi-tips.ts", "hours.sql", "train.py", "features.py", "week.py", "report.awk"];

/** Follows the manual's page in `folder`. `json` runs a command there. */
export async function followTaxiTips(folder: string, json: (...args: string[]) => ReturnType<typeof JSON.parse>) {
  const text = (name: string) => exampleIn("docs/examples/taxi-tips.md", name);
  const put = (name: string, contents: string) => Deno.writeTextFileSync(join(folder, name), contents);
  for (const name of FILES) put(name, text(name));
  const run = () => json("run", "taxi-tips.ts", "--trips", realData("taxi/green-2022"));
  const { results } = await run();
  const [hours, saved, error, errorOfMean] = await printedByPython(
    `import json, sys, pandas as pd
trips, saved = map(pd.read_parquet, sys.argv[1:])
trips = trips[trips.payment_type == 1]
sizes = trips.groupby(["PULocationID", trips.lpep_pickup_datetime.dt.floor("h")]).size()
print(json.dumps([int((sizes >= 3).sum()), len(saved), *[(saved.tip - guess).abs().mean() for guess in (saved.guess, saved.tip.mean())]]))`,
    realData("taxi/green-2022"),
    join(folder, "out/guesses.parquet"),
  );
  assert.deepEqual(await json("query", "last", "select count(*) as hours from aggregate"), [{ hours }]);
  assert.equal(saved, hours - Math.floor(hours * 4 / 5));
  assert.ok(Math.abs(results.error - error) < 1e-9 && error < errorOfMean);
  assert.match(Deno.readTextFileSync(results.report.path), RegExp(`^<h1>${saved} hours`));

  put("week.py", text("week.py").replace("[5, 6]", "[4, 5, 6]"));
  const afterHelper = reasons(await run());
  assert.deepEqual(Object.keys(afterHelper), ["train", "report", "save"]);
  assert.equal(afterHelper.train, "file week.py changed");

  put("hours.sql", `${text("hours.sql")}-- A comment\n`);
  put("report.awk", text("report.awk").replace("Mean", "Average"));
  Deno.removeSync(join(folder, "out/guesses.parquet"));
  assert.deepEqual(Object.keys(reasons(await run())), ["aggregate", "report", "save"]);
}
