import type { Database } from "../../base/sqlite.ts";

export interface Retention {
  readonly maxAgeMs: number;
  /** For all topics together; the oldest messages go first. */
  readonly maxBytes: number;
  /** Younger messages stay whatever their size, so that a run can read back what it published. */
  readonly minAgeMs: number;
}

const HOUR_MS = 3_600_000;

export const DEFAULT_RETENTION: Retention = { maxAgeMs: 7 * 24 * HOUR_MS, maxBytes: 1e9, minAgeMs: HOUR_MS };

/** Removes the oldest chunks. SQLite reuses their pages, so the file stops growing. */
export function trim(database: Database, { maxAgeMs, maxBytes, minAgeMs }: Retention, now: number): void {
  database.transaction(() => {
    const last = database.get<{ id: number | null }>(
      `SELECT max(id) AS id FROM (SELECT id, published_at, sum(bytes) OVER (ORDER BY id DESC) AS kept FROM chunks)
       WHERE published_at < ? OR (kept > ? AND published_at <= ?)`,
      now - maxAgeMs,
      maxBytes,
      now - minAgeMs,
    )!.id;
    if (last === null) return;
    database.run(
      `UPDATE partitions SET first = removed.end
       FROM (SELECT topic, partition, max(end) AS end FROM chunks WHERE id <= ? GROUP BY topic, partition) AS removed
       WHERE partitions.topic = removed.topic AND partitions.partition = removed.partition`,
      last,
    );
    database.run("DELETE FROM chunks WHERE id <= ?", last);
  });
}
