/**
 * Has a real `serve` retrain nyc-county on real tickets through good, bad and drifted nights, and checks each verdict
 * and each message that a local receiver gets.
 * Usage: deno run -A scripts/faults/bad-nights.ts [rows] [folder to keep the project in]
 */
import assert from "node:assert/strict";
import { join } from "node:path";
import type { RunDocument } from "../../lib/history/document.ts";
import { serving } from "../../tests/support/serving.ts";
import { spawnQuiver } from "./processes.ts";
import { writeCsv } from "./retraining/exports.ts";
import { type Night, ticketNights } from "./retraining/ticket-nights.ts";
import { until } from "./until.ts";

interface Saved {
  readonly version: string;
  readonly promoted: boolean;
  readonly held: boolean;
  readonly reason: string;
  readonly champion: string;
}

export async function badNights(nights: readonly Night[], folder: string, log: (line: string) => void): Promise<void> {
  const received: { event: string; runId: string }[] = [];
  await using receiver = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    received.push(await request.json());
    return new Response("ok");
  });
  const settings = {
    webhook: `http://127.0.0.1:${receiver.addr.port}/`,
    schedules: { "nyc-county": { enabled: false } },
  };
  Deno.writeTextFileSync(join(folder, "quiver.json"), JSON.stringify(settings));
  const expected: typeof received = [];
  await using cleanUp = new AsyncDisposableStack();
  const server = cleanUp.use(await serving(spawnQuiver(join(folder, ".quiver"), ["serve", "--port", "0"], folder)));
  let champion: string | undefined;
  for (const { name, rows, outcome, reason = /./, params } of nights) {
    const source = join(folder, "tickets.csv");
    writeCsv(source, rows);
    const { id }: RunDocument = await server.post("/api/workflows/nyc-county/run", {
      params: { source, stream: false, trees: 20, maxDepth: [12], folds: 2, ...params },
    });
    const run = await until(`the run of "${name}"`, async () => {
      const run: RunDocument = await server.get(`/api/runs/${id}`);
      return run.status === "running" ? undefined : run;
    });
    assert.equal(run.status, "succeeded", JSON.stringify(run.stages.filter(({ status }) => status === "failed")));
    const { model } = run.results as { model: Saved };
    log(`${name}: ${model.promoted ? "promoted" : model.held ? "held" : "not promoted"}: ${model.reason}`);
    assert.equal(model.held, outcome === "held", name);
    if (outcome !== "quiet") assert.equal(model.promoted, outcome === "promoted", name);
    assert.match(model.reason, reason, name);
    assert.equal(model.champion, champion = model.promoted ? model.version : champion, name);
    if (model.held) expected.push({ event: "held", runId: id });
    else if (expected.at(-1)?.event === "held") expected.push({ event: "recovery", runId: id });
    await until(`the message of "${name}"`, () => received.length >= expected.length);
  }
  await cleanUp.disposeAsync();
  assert.deepEqual(received.map(({ event, runId }) => ({ event, runId })), expected);
  log(`The receiver got each of ${expected.length} messages once.`);
}

if (import.meta.main) {
  const [rows = "4000", kept] = Deno.args;
  const folder = kept ?? Deno.makeTempDirSync({ prefix: "quiver-nights-" });
  Deno.mkdirSync(folder, { recursive: true });
  await badNights(await ticketNights(Number(rows)), Deno.realPathSync(folder), console.log);
  if (!kept) Deno.removeSync(folder, { recursive: true });
}
