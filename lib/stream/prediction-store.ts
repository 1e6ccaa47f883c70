import { join } from "node:path";
import { Database } from "../base/sqlite.ts";
import { hexOf, isText, textOf } from "./bytes.ts";
import type { DeadLetter } from "./decode/decoder.ts";
import type { Message, Offsets } from "./stream.ts";

// Users query the two views, so their columns are a promise.
const MIGRATIONS = [
  `
  CREATE TABLE sources (id INTEGER PRIMARY KEY, stream TEXT NOT NULL, topic TEXT NOT NULL, UNIQUE (stream, topic));
  CREATE TABLE checkpoints (
    source INTEGER NOT NULL REFERENCES sources, partition INTEGER NOT NULL, next INTEGER NOT NULL,
    PRIMARY KEY (source, partition)
  ) WITHOUT ROWID;
  CREATE TABLE batches (
    id INTEGER PRIMARY KEY, source INTEGER NOT NULL REFERENCES sources, model_version TEXT NOT NULL,
    scored_at TEXT NOT NULL, scored TEXT NOT NULL, rejected TEXT NOT NULL
  );
  CREATE VIEW predictions AS
    SELECT row.value ->> 2 AS id, row.value ->> 3 AS prediction, row.value ->> 4 AS truth, model_version, scored_at,
      topic, row.value ->> 0 AS partition, row.value ->> 1 AS offset, batches.id AS batch
    FROM batches CROSS JOIN sources ON sources.id = source CROSS JOIN json_each(scored) AS row;
  CREATE VIEW dead_letters AS
    SELECT topic, row.value ->> 0 AS partition, row.value ->> 1 AS offset, row.value ->> 2 AS reason,
      row.value ->> 3 AS message, scored_at, batches.id AS batch
    FROM batches CROSS JOIN sources ON sources.id = source CROSS JOIN json_each(rejected) AS row;
`,
  `
  DROP VIEW dead_letters;
  CREATE VIEW dead_letters AS
    SELECT topic, row.value ->> 0 AS partition, row.value ->> 1 AS offset, row.value ->> 2 AS reason,
      row.value ->> 3 AS message, scored_at, batches.id AS batch, row.value ->> 4 AS key, row.value ->> 5 AS hex
    FROM batches CROSS JOIN sources ON sources.id = source CROSS JOIN json_each(rejected) AS row;
`,
];

const BATCHES_AT_ONCE = 20;
/** Few enough that other members never wait long for the file. */
const EXPIRED_AT_ONCE = 200;

type Label = string | number | null;

/** The outcome of a batch: each of its messages is either in `accepted` or a dead letter. */
export interface Outcome {
  readonly accepted: readonly Message[];
  readonly ids: readonly (string | null)[];
  readonly predicted: readonly Label[];
  readonly truth: readonly Label[];
  readonly deadLetters: readonly DeadLetter[];
}

export function predictionStorePath(home: string, group: string): string {
  return join(home, "predictions", `${group}.sqlite`);
}

export const VIEW_COLUMNS = {
  predictions: ["id", "prediction", "truth", "model_version", "scored_at", "topic", "partition", "offset"],
  dead_letters: ["topic", "partition", "offset", "reason", "message", "scored_at", "key", "hex"],
} as const;

export type StoredRow = Readonly<Record<string, Label>>;

/** A view's rows, a few stored batches at a time. Batches stored after it begins are left out. */
export function* storedRows(path: string, view: keyof typeof VIEW_COLUMNS): Generator<StoredRow[]> {
  const database = new Database(path, MIGRATIONS);
  try {
    const { oldest, last } = database.get<{ oldest: number; last: number }>(
      "SELECT coalesce(min(id), 1) AS oldest, coalesce(max(id), 0) AS last FROM batches",
    )!;
    for (let first = oldest; first <= last; first += BATCHES_AT_ONCE) {
      const range = [first, Math.min(last, first + BATCHES_AT_ONCE - 1)];
      yield database.all<StoredRow>(`SELECT * FROM ${view} WHERE batch BETWEEN ? AND ?`, ...range);
    }
  } finally {
    database.close();
  }
}

/**
 * Predictions, dead letters and the offsets that they reach, written in one transaction: after any crash each message
 * is stored exactly once. The members of a group on one machine share the file.
 */
export class PredictionStore implements Disposable {
  /** Whether the group has followed an earlier topic of this name. */
  readonly isSuccessor: boolean;
  readonly #database: Database;
  readonly #topic: string;
  readonly #source: number;

  /** Offsets mean something only within one `stream`, as `Stream.identity` names it, and one topic with one id. */
  constructor(path: string, stream: string, topic: string, topicId?: string) {
    const database = this.#database = new Database(path, MIGRATIONS);
    this.#topic = topic;
    // The group is told of these offsets, so they must outlast a power cut.
    database.run("PRAGMA synchronous = FULL");
    const name = topicId ? `${stream}/${topicId}` : stream;
    // What was stored with no id is taken to be of the present topic.
    database.run("UPDATE OR IGNORE sources SET stream = ? WHERE stream = ? AND topic = ?", name, stream, topic);
    database.run("INSERT OR IGNORE INTO sources (stream, topic) VALUES (?, ?)", name, topic);
    const sources = database.all<{ id: number; stream: string }>(
      "SELECT id, stream FROM sources WHERE topic = ?",
      topic,
    );
    this.#source = sources.find((source) => source.stream === name)!.id;
    this.isSuccessor = sources.some((source) => source.id < this.#source && source.stream.startsWith(`${stream}/`));
  }

  checkpoints(): Offsets {
    const rows = this.#database.all<{ partition: number; next: number }>(
      "SELECT partition, next FROM checkpoints WHERE source = ?",
      this.#source,
    );
    return new Map(rows.map(({ partition, next }) => [partition, next]));
  }

  /** Sets the first checkpoints, unless there are some. */
  begin(offsets: Offsets): void {
    this.#database.transaction(() => this.checkpoints().size === 0 && this.#setCheckpoints(offsets));
  }

  /** The messages that are not stored yet, each once. */
  unseen(messages: readonly Message[]): Message[] {
    return advance(new Map(this.checkpoints()), messages);
  }

  /** Stores the outcome of `messages`, unless another member has stored one of them since `unseen`. */
  save(messages: readonly Message[], outcome: Outcome, modelVersion: string): boolean {
    const { accepted, ids, predicted, truth, deadLetters } = outcome;
    const scored = JSON.stringify(
      accepted.map(({ partition, offset }, row) => [partition, offset, ids[row], predicted[row], truth[row]]),
    );
    const rejected = JSON.stringify(deadLetters.map(rejectedRow));
    return this.#database.transaction(() => {
      const checkpoints = new Map(this.checkpoints());
      if (advance(checkpoints, messages).length < messages.length) return false;
      const batch = [this.#source, modelVersion, new Date().toISOString(), scored, rejected];
      this.#database.run("INSERT INTO batches VALUES (NULL, ?, ?, ?, ?, ?)", ...batch);
      this.#setCheckpoints(checkpoints);
      return true;
    });
  }

  /** Removes some of the topic's batches from before `moment`, and says whether more are left. Checkpoints stay. */
  expire(moment: Date): boolean {
    const isOld = `scored_at < ?1 AND source IN (SELECT id FROM sources WHERE topic = ?2)`;
    const values = [moment.toISOString(), this.#topic];
    const last = "(SELECT max(id) FROM batches)";
    // Batches are in order of time, so the search ends at the first that stays.
    const firstKept = `coalesce((SELECT id FROM batches WHERE scored_at >= ?1 ORDER BY id LIMIT 1), ${last})`;
    const some = `SELECT id FROM batches WHERE id < ${firstKept} AND ${isOld} LIMIT ${EXPIRED_AT_ONCE}`;
    if (this.#database.run(`DELETE FROM batches WHERE id IN (${some})`, ...values) === EXPIRED_AT_ONCE) return true;
    // The last batch is emptied and not deleted, or its number would be given out again.
    this.#database.run(`UPDATE batches SET scored = '[]', rejected = '[]' WHERE id = ${last} AND ${isOld}`, ...values);
    return false;
  }

  [Symbol.dispose](): void {
    this.#database.close();
  }

  #setCheckpoints(offsets: Offsets): void {
    for (const [partition, next] of offsets) {
      this.#database.run("INSERT OR REPLACE INTO checkpoints VALUES (?, ?, ?)", this.#source, partition, next);
    }
  }
}

function rejectedRow({ message: { partition, offset, key, bytes }, reason }: DeadLetter): Label[] {
  if (isText(bytes)) return [partition, offset, reason, textOf(bytes), key, null];
  return [partition, offset, printable(reason), printable(textOf(bytes)), key, hexOf(bytes)];
}

function printable(text: string): string {
  return text.replace(/[^\P{Cc}\t\n\r]/gu, "\ufffd");
}

/** Moves `offsets` past the messages, and returns those that moved it. */
export function advance(offsets: Map<number, number>, messages: readonly Message[]): Message[] {
  return messages.filter(({ partition, offset }) => {
    const isNew = offset >= (offsets.get(partition) ?? 0);
    if (isNew) offsets.set(partition, offset + 1);
    return isNew;
  });
}
