import { z } from "zod";
import { QuiverError } from "../base/errors.ts";
import { formatCount } from "../base/text/units.ts";
import type { Feed } from "./batches.ts";
import type { Message, Outgoing, Stream } from "./stream.ts";

/** Numbered messages that were published together, and where in the topic they lie among other people's. */
export interface Publication {
  readonly id: string;
  readonly topic: string;
  readonly rows: number;
  /** For each partition, where it ended before and after. */
  readonly from: number[];
  readonly to: number[];
}

export const publicationSchema: z.ZodType<Publication, Publication> = z.object({
  id: z.string(),
  topic: z.string(),
  rows: z.number(),
  from: z.array(z.number()),
  to: z.array(z.number()),
});

/** Tags each message with the publication and its row number, by which `PublicationFeed` finds it again. */
export async function publishAll(
  stream: Stream,
  topic: string,
  parts: Iterable<readonly Outgoing[]> | AsyncIterable<readonly Outgoing[]>,
): Promise<Publication> {
  const ends = async (): Promise<number[]> => (await stream.extents(topic)).map(({ end }) => end);
  const id = crypto.randomUUID().slice(-12);
  const from = await ends();
  let rows = 0;
  for await (const part of parts) {
    await stream.publish(topic, part.map(({ key, value }) => ({ key, value, tag: `${id}:${rows++}` })));
  }
  return { id, topic, rows, from, to: await ends() };
}

interface Cursor {
  readonly partition: number;
  readonly end: number;
  next: number;
  messages: readonly Message[];
  rows: readonly number[];
  taken: number;
}

const READ_WAIT_MS = 100;

/** Exactly a publication's messages, once each and in their first order, however the topic is partitioned. */
export class PublicationFeed implements Feed {
  readonly #stream: Stream;
  readonly #publication: Publication;
  readonly #cursors: Cursor[];
  #row = 0;

  constructor(stream: Stream, publication: Publication) {
    this.#stream = stream;
    this.#publication = publication;
    this.#cursors = publication.to.map((end, partition) => (
      { partition, end, next: publication.from[partition] ?? 0, messages: [], rows: [], taken: 0 }
    ));
  }

  async poll(): Promise<readonly Message[] | undefined> {
    if (this.#row === this.#publication.rows) return undefined;
    await this.#refill();
    const merged: Message[] = [];
    for (let message = this.#take(); message; message = this.#take()) merged.push(message);
    return merged;
  }

  #take(): Message | undefined {
    for (const cursor of this.#cursors) {
      // An earlier row is a second copy, as a mirror or a replay tool can leave.
      while (cursor.rows[cursor.taken] < this.#row) cursor.taken++;
      if (cursor.rows[cursor.taken] !== this.#row) continue;
      this.#row++;
      return cursor.messages[cursor.taken++];
    }
    return undefined;
  }

  // Only partitions with nothing in hand are read, which bounds the memory.
  async #refill(): Promise<void> {
    const { id, topic, rows } = this.#publication;
    const spent = this.#cursors.filter(({ taken, messages, next, end }) => taken === messages.length && next < end);
    if (spent.length === 0) {
      throw new QuiverError(
        `Message ${formatCount(this.#row + 1)} of the ${formatCount(rows)} that this run published is no longer in ` +
          `topic ${topic}: it has expired or the topic was replaced. Rerun the stage that publishes them.`,
      );
    }
    const from = new Map(spent.map(({ partition, next }) => [partition, next]));
    const prefix = `${id}:`;
    for (const slice of await this.#stream.read(topic, from, READ_WAIT_MS)) {
      const cursor = this.#cursors[slice.partition];
      cursor.messages = slice.messages.filter(({ tag }) => tag?.startsWith(prefix));
      cursor.rows = cursor.messages.map(({ tag }) => Number(tag!.slice(prefix.length)));
      cursor.taken = 0;
      cursor.next = slice.next;
    }
  }
}
