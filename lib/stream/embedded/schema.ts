export const LOG_MIGRATIONS: readonly string[] = [`
  CREATE TABLE log (identity TEXT NOT NULL);
  INSERT INTO log VALUES (lower(hex(randomblob(8))));
  CREATE TABLE partitions (
    topic TEXT NOT NULL, partition INTEGER NOT NULL, first INTEGER NOT NULL, end INTEGER NOT NULL,
    PRIMARY KEY (topic, partition)
  ) WITHOUT ROWID;
  CREATE TABLE chunks (
    id INTEGER PRIMARY KEY, topic TEXT NOT NULL, partition INTEGER NOT NULL, end INTEGER NOT NULL,
    published_at INTEGER NOT NULL, bytes INTEGER NOT NULL, entries TEXT NOT NULL, body BLOB NOT NULL
  );
  CREATE UNIQUE INDEX chunks_by_offset ON chunks (topic, partition, end);
  CREATE TABLE members (
    topic TEXT NOT NULL, group_name TEXT NOT NULL, member TEXT NOT NULL, seen_at INTEGER NOT NULL,
    PRIMARY KEY (topic, group_name, member)
  ) WITHOUT ROWID;
  CREATE TABLE commits (
    topic TEXT NOT NULL, group_name TEXT NOT NULL, partition INTEGER NOT NULL, next INTEGER NOT NULL,
    PRIMARY KEY (topic, group_name, partition)
  ) WITHOUT ROWID;
`];
