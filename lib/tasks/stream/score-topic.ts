import type { TaskContext } from "quiver";
import { messageOf } from "../../base/errors.ts";
import { sleep } from "../../base/time/sleep.ts";
import { StreamDriftWatch } from "../../models/drift/stream-watch.ts";
import { openRegistry, type Registry } from "../../models/registry.ts";
import type { RunOf } from "../late.ts";
import { connect } from "./connect.ts";
import { follow } from "./follow.ts";
import { LiveReport } from "./report/live-report.ts";
import { type ScoredBatch, Scorer } from "./scorer.ts";
import type { scoreTopic } from "./tasks.ts";

const CHAMPION_POLL_MS = 2000;

export const run: RunOf<typeof scoreTopic> = async (inputs, context) => {
  const { following, model: name, modelStore } = inputs;
  const registry = openRegistry(modelStore, context.home);
  const { model, version } = await registry.load(name);
  const scorer = new Scorer(model, version, { messageColumns: following.messageColumns });
  scorer.warmUp();
  scorer.onUnreadable = context.log;
  context.log(`Scoring with ${name} ${version}.`);
  await using stream = connect(inputs, context, Infinity);
  using report = new LiveReport(context);
  const done = new AbortController();
  const watching = watchChampion(registry, name, scorer, done.signal, context);
  const drift = new StreamDriftWatch((text) => context.warn(text));
  const onBatch = (batch: ScoredBatch, lag: number): void => {
    report.add(batch, lag);
    drift.add(batch.model, batch);
  };
  try {
    await follow({ stream, following, scorer, onBatch }, context);
    drift.finish();
    return report.finish();
  } finally {
    done.abort();
    await watching;
  }
};

/** Runs beside the scoring, which goes on with the model in hand while the store is slow or out of reach. */
async function watchChampion(
  registry: Registry,
  name: string,
  scorer: Scorer,
  done: AbortSignal,
  { log }: TaskContext,
): Promise<void> {
  let lastFault = "";
  while (true) {
    await sleep(CHAMPION_POLL_MS, done);
    if (done.aborted) return;
    try {
      if (await registry.champion(name) !== scorer.version) {
        const { model, version } = await registry.load(name);
        scorer.use(model, version);
        log(`Took up the new champion, ${name} ${version}.`);
      }
      lastFault = "";
    } catch (error) {
      if (messageOf(error) !== lastFault) log(`Keeping ${name} ${scorer.version}: ${messageOf(error)}`);
      lastFault = messageOf(error);
    }
  }
}
