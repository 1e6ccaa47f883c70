import assert from "node:assert/strict";
import { type Feed, microBatches } from "../../lib/stream/batches.ts";
import { textOf } from "../../lib/stream/bytes.ts";
import { Follower } from "../../lib/stream/follower.ts";
import { PublicationFeed, publishAll } from "../../lib/stream/publication.ts";
import type { Message, Offsets, Stream } from "../../lib/stream/stream.ts";
import { eventually } from "../support/sandbox.ts";

export const PARTITIONS = 3;

export function newTopic() {
  return `topic-${crypto.randomUUID()}`;
}

export function numbered(count: number, prefix = "m") {
  return Array.from({ length: count }, (_, at) => ({ key: `key${at}`, value: `${prefix}${at}` }));
}

export function messageOf(value: string | Uint8Array, offset = 0, key: string | null = null): Message {
  const bytes = typeof value === "string" ? new TextEncoder().encode(value) : value;
  return { partition: 0, offset, timestamp: 0, key, bytes };
}

function withText(messages: Message[]) {
  return messages.map(({ partition, offset, timestamp, key, binaryKey, tag, bytes }) => (
    { partition, offset, timestamp, key, binaryKey, tag, value: textOf(bytes) }
  ));
}

export async function readAll(stream: Stream, topic: string) {
  const extents = await stream.extents(topic);
  const positions = new Map(extents.map(({ first }, partition) => [partition, first]));
  let messages: Message[] = [];
  while (extents.some(({ end }, partition) => positions.get(partition)! < end)) {
    for (const slice of await stream.read(topic, positions, 100)) {
      messages = messages.concat(slice.messages);
      positions.set(slice.partition, slice.next);
    }
  }
  return withText(messages);
}

export async function drain(feed: Feed) {
  const limits = { min: 1, max: 1000, waitMs: 0 };
  return withText((await Array.fromAsync(microBatches(feed, limits, new AbortController().signal))).flat());
}

export function valuesOf(messages: readonly { value: string }[]) {
  return messages.map(({ value }) => value);
}

/** What every stream must do. `open` gives a new connection to one stream, whose topics get `PARTITIONS`. */
export const STREAM_SUITE: Record<string, (open: () => Stream) => Promise<void>> = {
  async "a new topic is empty, and reading it gives nothing"(open) {
    await using stream = open();
    const topic = newTopic();
    assert.deepEqual((await stream.extents(topic)).map(({ first, end }) => [first, end]), [[0, 0], [0, 0], [0, 0]]);
    const slices = await stream.read(topic, new Map([[1, 0]]), 20);
    assert.deepEqual(slices, [{ partition: 1, messages: [], next: 0, end: 0, expired: 0, tombstones: 0 }]);
  },

  async "another connection reads keys, values and tags as they were published"(open) {
    await using writer = open();
    await using reader = open();
    const topic = newTopic();
    const sent = ["", "\ufeffnaïve 🚕", 'a\0b\n"c"'].map((value, at) => ({ key: "k", value, tag: `t${at}` }));
    const before = Date.now();
    await writer.publish(topic, [...sent, { key: null, value: "no key" }]);
    const got = await readAll(reader, topic);
    assert.deepEqual(got.filter(({ key }) => key).map(({ key, value, tag }) => ({ key, value, tag })), sent);
    assert.deepEqual(got.filter(({ key }) => key === null).map(({ value, tag }) => [value, tag]), [[
      "no key",
      undefined,
    ]]);
    assert.ok(got.every(({ timestamp }) => timestamp >= before && timestamp <= Date.now()));
    assert.equal(await reader.identity(), await writer.identity());
  },

  async "keys spread over the partitions, and each key keeps to one"(open) {
    await using stream = open();
    const topic = newTopic();
    await stream.publish(topic, numbered(60));
    await stream.publish(topic, numbered(60, "again"));
    const messages = await readAll(stream, topic);
    assert.equal(new Set(messages.map(({ partition }) => partition)).size, PARTITIONS);
    assert.equal(new Set(messages.map(({ key, partition }) => `${key}@${partition}`)).size, 60);
  },

  async "megabytes for one partition are split to send and to read, and reading can start anywhere"(open) {
    await using stream = open();
    const topic = newTopic();
    const sent = numbered(500, "é".repeat(5000)).map(({ value }) => ({ key: "same", value }));
    await stream.publish(topic, sent);
    const all = await readAll(stream, topic);
    assert.deepEqual(valuesOf(all), valuesOf(sent));
    const [{ messages, next, end }] = await stream.read(topic, new Map([[all[0].partition, 7]]), 1000);
    assert.deepEqual([messages[0].offset, textOf(messages[0].bytes), end], [7, sent[7].value, 500]);
    assert.ok(next < end && next === 7 + messages.length);
  },

  async "a waiting read returns a message that comes meanwhile"(open) {
    await using stream = open();
    const topic = newTopic();
    const from = new Map((await stream.extents(topic)).map((_, partition) => [partition, 0]));
    const reading = stream.read(topic, from, 20_000);
    await stream.publish(topic, numbered(1));
    assert.deepEqual(valuesOf(withText((await reading).flatMap(({ messages }) => messages))), ["m0"]);
  },

  async "an offset beyond the end is an error, not a silent reset"(open) {
    await using stream = open();
    await assert.rejects(stream.read(newTopic(), new Map([[0, 5]]), 10), /ends at offset 0, but reading had reached 5/);
    await assert.rejects(stream.read(newTopic(), new Map([[9, 5]]), 10), /Partition 9 .* deleted or cut short/);
  },

  async "two publications at once each come back whole and in order, without copies or strangers"(open) {
    await using stream = open();
    const topic = newTopic();
    await stream.publish(topic, numbered(5, "earlier"));
    async function* parts(prefix: string) {
      const all = numbered(90, prefix);
      for (let at = 0; at < 90; at += 30) {
        yield all.slice(at, at + 30);
        // Second copies, tags and all.
        await stream.publish(topic, (await readAll(stream, topic)).slice(-10));
      }
    }
    const publications = await Promise.all(["a", "b"].map((prefix) => publishAll(stream, topic, parts(prefix))));
    assert.deepEqual(valuesOf(await drain(new PublicationFeed(stream, publications[0]))), valuesOf(numbered(90, "a")));
    assert.deepEqual(valuesOf(await drain(new PublicationFeed(stream, publications[1]))), valuesOf(numbered(90, "b")));
    const longer = new PublicationFeed(stream, { ...publications[0], rows: 91 });
    await assert.rejects(drain(longer), /Message 91 of the 91 that this run published is no longer in topic/);
  },

  async "members share the partitions, and one takes over all, with their offsets, when the other leaves"(open) {
    await using stream = open();
    const topic = newTopic();
    const [first, second] = [await stream.join(topic, topic), await stream.join(topic, topic)];
    await eventually("a fair share", () => {
      const shares = [first.partitions(), second.partitions()];
      return shares.every(({ length }) => length > 0) && shares.flat().sort().join() === "0,1,2";
    });
    const [partition] = second.partitions();
    await second.commit(new Map([[partition, 0]]));
    await eventually("the commit", async () => (await first.committed()).has(partition));
    await second.leave();
    await eventually("the takeover", () => first.partitions().length === PARTITIONS);
    assert.deepEqual([...await first.committed()], [[partition, 0]]);
    await first.leave();
  },

  async "a group goes on from what was durable, not from what was read"(open) {
    await using stream = open();
    const topic = newTopic();
    await stream.publish(topic, numbered(10).map(({ value }) => ({ key: "same", value })));
    const [{ partition }] = await readAll(stream, topic);
    const follow = async (start: "earliest" | "latest", group: string, durable: [number, number][]) => {
      let stored: Offsets = new Map(durable);
      const store = { checkpoints: () => stored, begin: (offsets: Offsets) => void (stored = offsets) };
      await using follower = await Follower.join(stream, { topic, group, start, idleMs: 0, ...store, log() {} });
      return (await drain(follower)).length;
    };
    assert.equal(await follow("earliest", topic, []), 10);
    assert.equal(await follow("earliest", topic, [[partition, 4]]), 6);
    // As on another machine, which has no checkpoints and knows only what the group was told.
    assert.equal(await follow("earliest", topic, []), 6);
    assert.equal(await follow("latest", `${topic}-new`, []), 0);
    await stream.publish(topic, numbered(20));
    assert.equal(await follow("latest", `${topic}-new`, []), 20);
  },
};
