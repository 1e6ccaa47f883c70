/**
 * Two scorers follow a topic on three Kafka brokers while leaders and scorers are killed and partitions are added.
 * Every message must then be stored exactly once.
 *
 *     deno run -A scripts/faults/kill-brokers.ts [--messages 1000000] [--rounds 12] [--seed 1]
 */
import assert from "node:assert/strict";
import { parseArgs } from "node:util";
import type { Admin, PartitionMetadata } from "kafkajs";
import { Random } from "../../lib/base/random.ts";
import { formatCount } from "../../lib/base/text/units.ts";
import { Connection } from "../../lib/stream/kafka/connection.ts";
import { KafkaStream } from "../../lib/stream/kafka/kafka-stream.ts";
import { PredictionStore, predictionStorePath, storedRows } from "../../lib/stream/prediction-store.ts";
import { Watched } from "../../tests/support/cluster.ts";
import { Sandbox } from "../../tests/support/sandbox.ts";
import { freePort } from "../../tests/support/services.ts";
import { fruitMessages, saveFruitModel } from "../../tests/tasks/stream/fruit.ts";
import { startKafkaCluster } from "../services/kafka-cluster.ts";
import { PATIENCE_MS, until } from "./until.ts";

const TOPIC = "fruit";
const SENT_AT_ONCE = 2000;

const { values } = parseArgs({
  options: {
    messages: { type: "string", default: "1000000" },
    rounds: { type: "string", default: "12" },
    seed: { type: "string", default: "1" },
  },
});
const [messages, rounds, random] = [Number(values.messages), Number(values.rounds), new Random(Number(values.seed))];

using box = new Sandbox();
await saveFruitModel(box);
await using cluster = await startKafkaCluster(box.folder, freePort);
const settings = { brokers: cluster.brokers, partitions: 3, outageMs: PATIENCE_MS };
await using stream = new KafkaStream(settings);
await using stack = new AsyncDisposableStack();
const connection = stack.adopt(new Connection(settings, true), (connection) => connection.close());
const path = predictionStorePath(box.home, "quiver-fruit");
using store = new PredictionStore(path, await stream.identity(), TOPIC, await stream.topicId(TOPIC));
const stored = (): number => [...store.checkpoints().values()].reduce((sum, next) => sum + next, 0);

function administer<Result>(request: (admin: Admin) => Promise<Result>): Promise<Result> {
  return connection.use(async (session) => request(await session.admin()));
}

function partitions(): Promise<PartitionMetadata[]> {
  return administer(async (admin) => (await admin.fetchTopicMetadata({ topics: [TOPIC] })).topics[0].partitions);
}

const killed = new Set<Watched>();
let failure: string | undefined;

// With "latest", a partition that is added later is the hard case.
function startScorer(): Watched {
  const flags = ["--model", "fruit", "--topic", TOPIC, "--brokers", cluster.brokers.join(), "--start", "latest"];
  const scorer = stack.adopt(new Watched(box.spawn("run", "score-stream", ...flags)), kill);
  scorer.ended.then(() => failure ??= killed.has(scorer) ? undefined : `A scorer ended by itself:\n${scorer.said}`);
  return scorer;
}

async function kill(scorer: Watched): Promise<void> {
  killed.add(scorer);
  await scorer.stop("SIGKILL");
}

/** A scorer that has ended by itself fails the wait at once. */
async function waitFor(what: string, holds: () => boolean | Promise<boolean>): Promise<void> {
  await until(what, () => failure ? assert.fail(failure) : holds(), () => scorers.map(({ said }) => said).join("\n"));
}

async function killLeader(): Promise<string> {
  const all = await partitions();
  const { leader, partitionId } = all[random.below(all.length)];
  await cluster.nodes[leader].stop("SIGKILL");
  await waitFor("new leaders", async () => (await partitions()).every(({ isr }) => !isr.includes(leader)));
  await cluster.nodes[leader].start();
  await waitFor(
    "the replicas",
    async () => (await partitions()).every(({ isr }) => isr.length === cluster.nodes.length),
  );
  return `killed broker ${leader}, the leader of partition ${partitionId}`;
}

async function killScorer(): Promise<string> {
  const at = random.below(scorers.length);
  await kill(scorers[at]);
  scorers[at] = startScorer();
  return `killed scorer ${at}`;
}

async function addPartitions(): Promise<string> {
  const count = (await partitions()).length + 2;
  await administer((admin) => admin.createPartitions({ topicPartitions: [{ topic: TOPIC, count }] }));
  // Which makes the publisher use them.
  await waitFor("the partitions", async () => (await stream.extents(TOPIC)).length === count);
  return `raised the partitions to ${count}`;
}

let sent = 0;

async function publishUpTo(end: number): Promise<void> {
  while (sent < end) {
    const count = Math.min(SENT_AT_ONCE, end - sent);
    await stream.publish(TOPIC, fruitMessages(sent, count));
    sent += count;
  }
}

const scorers = [startScorer(), startScorer()];
await waitFor("the group", () => store.checkpoints().size > 0);
const faults = [killLeader, killScorer, addPartitions];
for (let round = 1; round <= rounds; round++) {
  const before = stored();
  const publishing = publishUpTo(Math.round(messages * round / rounds));
  // The fault strikes while messages are being both published and scored.
  await waitFor("predictions", () => stored() > before || stored() >= Math.round(messages * round / rounds));
  const [fault] = await Promise.all([faults[(round - 1) % faults.length](), publishing]);
  console.log(`Round ${round}: ${fault}; ${formatCount(sent)} published, ${formatCount(stored())} stored.`);
}
const ends = (await stream.extents(TOPIC)).map(({ end }) => end);
await waitFor("the last prediction", () => ends.every((end, at) => (store.checkpoints().get(at) ?? 0) >= end));

const copies = new Uint8Array(messages);
for (const rows of storedRows(path, "predictions")) for (const { id } of rows) copies[Number(id)]++;
const [lost, repeated] = [copies.filter((count) => count === 0).length, copies.filter((count) => count > 1).length];
const deadLetters = [...storedRows(path, "dead_letters")].flat().length;
console.log(`${formatCount(messages)} messages: ${lost} lost, ${repeated} repeated, ${deadLetters} dead letters.`);
console.log(`By partition: ${ends.map((end) => formatCount(end)).join("; ")}.`);
if (lost + repeated + deadLetters > 0) Deno.exitCode = 1;
