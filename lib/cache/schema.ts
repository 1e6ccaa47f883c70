import { join } from "node:path";
import { Database } from "../base/sqlite.ts";

const MIGRATIONS = [
  `CREATE TABLE entries (key TEXT PRIMARY KEY, outputs TEXT NOT NULL, report TEXT, used_at INTEGER NOT NULL);
   -- What each stage's key was last made from, to say why it runs again.
   CREATE TABLE latest (
     workflow TEXT NOT NULL, stage TEXT NOT NULL, key TEXT NOT NULL, manifest TEXT NOT NULL,
     code TEXT NOT NULL, params TEXT NOT NULL, PRIMARY KEY (workflow, stage)
   );
   -- JSON that many rows of latest share, by its hash.
   CREATE TABLE texts (hash TEXT PRIMARY KEY, json TEXT NOT NULL);
   CREATE TABLE claims (key TEXT PRIMARY KEY, run_id TEXT NOT NULL) WITHOUT ROWID;
   CREATE TABLE file_hashes (path TEXT PRIMARY KEY, stamp TEXT NOT NULL, hash TEXT NOT NULL) WITHOUT ROWID;`,
  // A stage's key may lead to several entries, which differ in what the stage read. The earlier ones lack it, since
  // nothing is known of their reads.
  `ALTER TABLE entries ADD COLUMN stage_key TEXT;
   ALTER TABLE entries ADD COLUMN reads TEXT;
   ALTER TABLE entries ADD COLUMN made_at INTEGER;
   CREATE INDEX entries_by_stage_key ON entries (stage_key) WHERE stage_key NOT NULL;`,
  // Outputs may be views. Each that was written out as one file has that file's stamp here.
  `CREATE TABLE whole_copies (hash TEXT PRIMARY KEY, stamp TEXT NOT NULL) WITHOUT ROWID;`,
];

export function openCacheIndex(home: string): Database {
  return new Database(join(home, "cache", "index.db"), MIGRATIONS);
}
