import assert from "node:assert/strict";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { QUIVER_ROOT } from "../lib/base/installation.ts";
import { startHttpServer } from "./support/http-server.ts";
import { exampleIn } from "./support/manual.ts";
import { eventually, finished, Sandbox, statuses } from "./support/sandbox.ts";
import { serving } from "./support/serving.ts";

const PAGE = "docs/tutorial.md";

Deno.test("the tutorial goes from a CSV to a champion, an alert and a rerun", async () => {
  const messages: { event: string; text: string }[] = [];
  await using receiver = await startHttpServer(async (request, response) => {
    messages.push(await json(request) as typeof messages[number]);
    response.end();
  });
  using box = new Sandbox();
  const sample = box.write("sample.mjs", exampleIn(PAGE, "sample.mjs"));
  const { stdout: whole } = await finished(
    new Deno.Command(Deno.execPath(), { args: ["run", sample], stdout: "piped", stderr: "piped" }).spawn(),
  );
  box.write("data/customers.csv", whole);
  box.write("workflows/churn.ts", exampleIn(PAGE, "churn.ts"));
  const settings = JSON.parse(/```json\n([^`]+)/.exec(Deno.readTextFileSync(join(QUIVER_ROOT, PAGE)))![1]);
  box.write("quiver.json", JSON.stringify({ ...settings, webhook: receiver.url }));

  const first = await box.json("run", "churn");
  assert.deepEqual([first.results.model.promoted, first.warnings], [true, []]);
  assert.match((await box.quiver("plan", "churn", "--literal")).stdout, /^run +read /m);
  assert.match(JSON.stringify(first), /for the learner \\"auto\\" \(a blend\)/);
  assert.match((await box.quiver("runs")).stdout, /test\.auc 0\.\d+/);

  await using server = await serving(box.spawn("serve", "--port", "0"));
  box.write("data/customers.csv", whole.split("\n").slice(0, 50).join("\n"));
  await eventually("the workflow", async () => (await server.page("/api/workflows")).includes("Europe/Paris"));
  await server.post("/api/workflows/churn/run");
  await eventually("the alert", () => messages.length > 0);
  assert.match(messages[0].text, /49 rows/);

  box.write("data/customers.csv", whole);
  const rerun = await box.json("rerun", "last");
  assert.equal(statuses(rerun).train, "cached");
  assert.equal(rerun.results.model.champion, first.results.model.version);
  await eventually("the recovery", () => messages.length > 1);
  assert.deepEqual(messages.map(({ event }) => event), ["failure", "recovery"]);
});
