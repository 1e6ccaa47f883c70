import { sleep } from "../../lib/base/time/sleep.ts";
import { formatCount } from "../../lib/base/text/units.ts";
import type { Outgoing, Stream } from "../../lib/stream/stream.ts";
import { describeTickets } from "../data/tickets.ts";
import type { Bench } from "../harness/bench.ts";
import { check, percentile } from "../harness/figures.ts";
import { figure, type Report } from "../harness/report.ts";
import { prepareScoring, TOPIC } from "./scoring-setup.ts";

const RATE = 1000;
const SEND_EVERY_MS = 5;
const SCORER_READY = /partitions? \d/;
const THIRDS = ["First third", "Second third", "Last third"];

/** One long run, since a run of many messages is its own repetition. */
export async function* latency(bench: Bench): AsyncGenerator<Report> {
  await using setup = await prepareScoring(bench, bench.size);
  const home = Deno.makeTempDirSync({ dir: bench.scratch });
  const messages = [...setup.messages()].flat();
  // A producer's first send sets up its session, which is no part of a message's latency.
  await setup.stream.publish("warm-up", messages.slice(0, 1));
  const ready = Promise.withResolvers<void>();
  const onLine = (line: string): void => void (SCORER_READY.test(line) && ready.resolve());
  const scorer = setup.score(home, { "until-idle": "10s" }, { onLine });
  await Promise.race([ready.promise, scorer]);
  const [sentAt, { output }] = await Promise.all([publishSteadily(setup.stream, messages), scorer]);

  const waits = [...setup.stored(home, sentAt.size)].map(({ id, scored_at }) => {
    const sent = sentAt.get(String(id))!;
    return { sent, ms: Date.parse(String(scored_at)) - sent };
  }).sort((a, b) => a.sent - b.sent);
  const thirds = THIRDS.map((_, at) => waits.slice(at * waits.length / 3, (at + 1) * waits.length / 3))
    .map((part) => [0.5, 0.99].map((share) => percentile(part.map(({ ms }) => ms), share)));
  const { p50, p99 } = output!.results.stream.latencyMs;
  const rate = Math.round(waits.length * 1000 / (waits.at(-1)!.sent - waits[0].sent));
  const row = (name: string, times: number[]): string[] => [name, ...times.map((ms) => `${figure(ms)} ms`)];
  yield {
    title: "Latency from message to prediction",
    data: `${describeTickets(bench, sentAt.size)}, sent to Kafka at ${formatCount(rate)} a second`,
    table: [
      ["", "Median", "99th percentile"],
      row("Whole run, until synced to disk", [p50, p99]),
      ...THIRDS.map((name, at) => row(`${name}, until scored`, thirds[at])),
    ],
    checks: [
      check("99th percentile", p99, { better: "lower", must: 100, unit: " ms" }),
      check("Its growth, first third to last", thirds[2][1] / thirds[0][1], { better: "lower", must: 1.25, unit: "×" }),
    ],
  };
}

/** Returns when each id was sent. */
async function publishSteadily(stream: Stream, messages: readonly Outgoing[]): Promise<Map<string, number>> {
  const [began, sentAt] = [Date.now(), new Map<string, number>()];
  for (let sent = 0; sent < messages.length; await sleep(SEND_EVERY_MS)) {
    const due = messages.slice(sent, Math.floor((Date.now() - began) * RATE / 1000));
    for (const { key } of due) sentAt.set(key!, Date.now());
    if (due.length > 0) await stream.publish(TOPIC, due);
    sent += due.length;
  }
  return sentAt;
}
