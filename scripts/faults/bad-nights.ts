/**
 * Has a real `serve` retrain nyc-county on real tickets through good, bad and drifted nights, and checks each verdict
 * and each message that a local receiver gets.
 * Usage: deno run -A scripts/faults/bad-nights.ts [rows] [folder to keep the project in]
 */
import assert from "node:assert/strict";
import { join } from "node:path";
import { denoRunArguments } from "../../lib/base/installation.ts";
import { sleep } from "../../lib/base/time/sleep.ts";
import type { RunDocument } from "../../lib/history/document.ts";
import { writeCsv } from "./retraining/exports.ts";
import { type Night, ticketNights } from "./retraining/ticket-nights.ts";

const PATIENCE_MS = 600_000;
const JSON_POST = { method: "POST", headers: { "content-type": "application/json" } };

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
  await using server = await serve(folder);
  const expected: typeof received = [];
  let champion: string | undefined;
  for (const { name, rows, outcome, reason = /./, params } of nights) {
    const source = join(folder, "tickets.csv");
    writeCsv(source, rows);
    const body = JSON.stringify({ params: { source, stream: false, trees: 20, maxDepth: [12], folds: 2, ...params } });
    const { id } = await server.call("/api/workflows/nyc-county/run", { ...JSON_POST, body });
    const run = await until(`the run of "${name}"`, async () => {
      const run = await server.call(`/api/runs/${id}`);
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
    await until(`the message of "${name}"`, () => Promise.resolve(received.length >= expected.length || undefined));
  }
  await server[Symbol.asyncDispose]();
  assert.deepEqual(received.map(({ event, runId }) => ({ event, runId })), expected);
  log(`The receiver got each of ${expected.length} messages once.`);
}

async function serve(
  folder: string,
): Promise<AsyncDisposable & { call(path: string, init?: RequestInit): Promise<RunDocument> }> {
  const child = new Deno.Command(Deno.execPath(), {
    args: [...denoRunArguments("lib/cli/main"), "serve", "--port", "0"],
    cwd: folder,
    env: { QUIVER_HOME: join(folder, ".quiver"), INIT_CWD: folder },
    stdout: "piped",
    stderr: "null",
  }).spawn();
  const output = child.stdout.pipeThrough(new TextDecoderStream()).getReader();
  const url = /http:\/\/127\.0\.0\.1:\d+/.exec((await output.read()).value ?? "")?.[0] ??
    assert.fail("serve did not start");
  let stopped: Promise<unknown> | undefined;
  return {
    async call(path, init): Promise<RunDocument> {
      const response = await fetch(url + path, init);
      if (!response.ok) assert.fail(await response.text());
      return await response.json();
    },
    async [Symbol.asyncDispose](): Promise<void> {
      if (!stopped) child.kill("SIGTERM");
      await (stopped ??= child.status.then(() => output.cancel()));
    },
  };
}

async function until<Found>(what: string, probe: () => Promise<Found | undefined>): Promise<Found> {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(300)) {
    const found = await probe();
    if (found !== undefined) return found;
  }
  assert.fail(`Gave up waiting for ${what}.`);
}

if (import.meta.main) {
  const [rows = "4000", kept] = Deno.args;
  const folder = kept ?? Deno.makeTempDirSync({ prefix: "quiver-nights-" });
  Deno.mkdirSync(folder, { recursive: true });
  await badNights(await ticketNights(Number(rows)), Deno.realPathSync(folder), console.log);
  if (!kept) Deno.removeSync(folder, { recursive: true });
}
