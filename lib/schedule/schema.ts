import { join } from "node:path";
import { Database } from "../base/sqlite.ts";

const MIGRATIONS = [
  `CREATE TABLE schedules (
     workflow TEXT PRIMARY KEY, timing TEXT, cursor INTEGER NOT NULL DEFAULT 0, paused INTEGER NOT NULL DEFAULT 0
   );
   CREATE TABLE ticks (
     workflow TEXT NOT NULL, tick INTEGER NOT NULL, outcome TEXT NOT NULL, runId TEXT, reason TEXT,
     settled INTEGER NOT NULL, PRIMARY KEY (workflow, tick)
   ) WITHOUT ROWID;
   CREATE INDEX open_ticks ON ticks (workflow, tick) WHERE NOT settled;`,
  `CREATE TABLE owners (workflow TEXT PRIMARY KEY, file TEXT NOT NULL UNIQUE);
   CREATE TABLE triggers (
     workflow TEXT NOT NULL, trigger TEXT NOT NULL, place INTEGER NOT NULL, PRIMARY KEY (workflow, trigger)
   ) WITHOUT ROWID;
   CREATE TABLE arrivals (
     workflow TEXT NOT NULL, name TEXT NOT NULL, trigger TEXT NOT NULL, stamp TEXT NOT NULL, since INTEGER,
     version TEXT, goneAt INTEGER, PRIMARY KEY (workflow, name)
   ) WITHOUT ROWID;
   CREATE TABLE events (
     seq INTEGER PRIMARY KEY, workflow TEXT NOT NULL, runId TEXT NOT NULL UNIQUE, at INTEGER NOT NULL,
     request TEXT NOT NULL, outcome TEXT NOT NULL, reason TEXT, settled INTEGER NOT NULL DEFAULT 0
   );
   CREATE INDEX events_by_workflow ON events (workflow, seq);
   CREATE INDEX open_events ON events (workflow, seq) WHERE NOT settled;`,
];

export function scheduleDatabasePath(home: string): string {
  return join(home, "schedule.db");
}

export function openScheduleDatabase(home: string): Database {
  return new Database(scheduleDatabasePath(home), MIGRATIONS);
}
