import { join } from "node:path";
import { Database } from "../base/sqlite.ts";

const MIGRATIONS = [
  `CREATE TABLE runs (
     seq INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, workflow TEXT NOT NULL, status TEXT NOT NULL,
     trigger TEXT NOT NULL, tick TEXT, rerunOf TEXT, path TEXT NOT NULL, cwd TEXT NOT NULL, params TEXT NOT NULL,
     until TEXT NOT NULL, startedAt INTEGER NOT NULL, endedAt INTEGER, results TEXT, headline TEXT, error TEXT,
     cancelRequested INTEGER NOT NULL DEFAULT 0
   );
   CREATE INDEX runs_by_workflow ON runs (workflow, seq);
   CREATE INDEX runs_by_status ON runs (status, seq);
   CREATE INDEX runs_by_workflow_and_status ON runs (workflow, status, seq);
   CREATE TABLE stages (
     run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE, name TEXT NOT NULL,
     position INTEGER NOT NULL, item INTEGER, status TEXT NOT NULL, startedAt INTEGER, endedAt INTEGER,
     details TEXT NOT NULL, PRIMARY KEY (run, name)
   ) WITHOUT ROWID;
   CREATE INDEX stages_in_order ON stages (run, position, status, startedAt, endedAt, item) WHERE item IS NULL;
   CREATE TABLE logs (
     id INTEGER PRIMARY KEY AUTOINCREMENT, run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
     stage TEXT NOT NULL, attempt INTEGER NOT NULL, line INTEGER NOT NULL, at INTEGER NOT NULL, text TEXT NOT NULL
   );
   CREATE INDEX logs_by_attempt ON logs (run, stage, attempt, line);
   CREATE TABLE charts (
     run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE, stage TEXT NOT NULL, json TEXT NOT NULL,
     PRIMARY KEY (run, stage)
   );`,
  `ALTER TABLE runs ADD COLUMN warnings TEXT NOT NULL DEFAULT '[]';
   ALTER TABLE runs ADD COLUMN cause TEXT;`,
  `ALTER TABLE runs ADD COLUMN period TEXT;
   CREATE INDEX runs_by_tick ON runs (workflow, tick) WHERE tick IS NOT NULL;`,
  `CREATE TABLE endings (
     place INTEGER PRIMARY KEY AUTOINCREMENT, run INTEGER NOT NULL UNIQUE REFERENCES runs ON DELETE CASCADE
   );
   CREATE TRIGGER run_ends AFTER UPDATE OF status ON runs WHEN old.status = 'running' AND new.status != 'running'
   BEGIN INSERT OR IGNORE INTO endings (run) VALUES (new.seq); END;
   -- What each stage's key was made from. Runs share the rows.
   CREATE TABLE manifests (key TEXT PRIMARY KEY, code TEXT NOT NULL, json TEXT NOT NULL);
   CREATE TABLE code_marks (hash TEXT PRIMARY KEY, json TEXT NOT NULL);`,
];

export function openHistoryDatabase(home: string): Database {
  return new Database(join(home, "history.db"), MIGRATIONS);
}
