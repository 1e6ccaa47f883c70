import type { Database } from "../base/sqlite.ts";
import type { Manifest } from "../cache/manifest.ts";

/** Runs share the row of a key, and keys that of their code. */
export function saveManifests(database: Database, manifests: ReadonlyMap<string, Manifest>): void {
  const savedCode = new Set<string>();
  for (const [key, { code, ...rest }] of manifests) {
    if (database.get("SELECT 1 FROM manifests WHERE key = ?", key)) continue;
    database.run("INSERT INTO manifests VALUES (?, ?, ?)", key, code.hash, JSON.stringify(rest));
    if (savedCode.has(code.hash)) continue;
    database.run("INSERT OR IGNORE INTO code_marks VALUES (?, ?)", code.hash, JSON.stringify(code));
    savedCode.add(code.hash);
  }
}

/** Nothing for a run from before manifests were kept. */
export function manifestOf(database: Database, key: string): Manifest | undefined {
  const row = database.get<{ rest: string; code: string }>(
    "SELECT manifests.json AS rest, code_marks.json AS code FROM manifests JOIN code_marks ON hash = code WHERE key = ?",
    key,
  );
  return row && { ...JSON.parse(row.rest), code: JSON.parse(row.code) };
}

export function forgetUnusedManifests(database: Database): void {
  const used = "SELECT details ->> 'key' AS key FROM stages WHERE key IS NOT NULL";
  // Read first, so that no live run waits for the long scan.
  const unused = database.all<{ key: string }>(`SELECT key FROM manifests WHERE key NOT IN (${used})`);
  const keys = JSON.stringify(unused.map(({ key }) => key));
  database.run("DELETE FROM manifests WHERE key IN (SELECT value FROM json_each(?))", keys);
  database.run("DELETE FROM code_marks WHERE hash NOT IN (SELECT code FROM manifests)");
}
