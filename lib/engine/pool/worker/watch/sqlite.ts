import { note, within } from "../../../../cache/reads/notes.ts";
import { pathOf, wrap } from "./wrap.ts";

type Connection = InstanceType<typeof import("node:sqlite").DatabaseSync>;

const QUERY = /\b(select|values|pragma)\b/i;
const CHANGE = /(^|;)\s*(insert|update|delete|replace|create|drop|alter|vacuum)\b/i;
const ATTACH = /\battach\b\s*(?:database\b\s*)?(?:'((?:[^']|'')*)'|"([^"]*)")?/gi;

/** SQLite opens its files in native code. A statement is taken to use every file of its connection. */
export function watchSqlite(): void {
  const sqlite = process.getBuiltinModule("node:sqlite");
  const { prepare } = sqlite.DatabaseSync.prototype;
  const files = new WeakMap<Connection, Set<string>>();
  const attaching = new WeakSet<Connection>();

  wrap(sqlite.DatabaseSync.prototype, ["prepare", "exec"], ([given], proceed, self) => {
    const [sql, database] = [String(given), self as Connection];
    const paths = files.getOrInsertComputed(database, () => new Set());
    // Only SQLite knows a path that was bound or computed, and only the text has one that is detached again at once.
    if (attaching.has(database) && database.isOpen) {
      for (const { file } of prepare.call(database, "PRAGMA database_list").all()) if (file) paths.add(String(file));
    }
    for (const [, text, quoted] of sql.matchAll(ATTACH)) {
      attaching.add(database);
      const path = fileOf(text?.replaceAll("''", "'") ?? quoted);
      if (path) paths.add(path);
    }
    const isChange = CHANGE.test(sql);
    const isRead = (isChange ? /\b(select|returning)\b/i : QUERY).test(sql);
    for (const path of paths) {
      if (isChange) note({ type: "access", access: "change", path });
      if (isRead) note({ type: "access", access: "read", path });
    }
    return proceed();
  });
  wrap(sqlite, ["DatabaseSync"], ([given], proceed) => {
    const path = fileOf(given);
    if (!path) return proceed();
    const database = within({ accesses: [["named", path]] }, proceed) as Connection;
    files.set(database, new Set([path]));
    return database;
  });
}

function fileOf(given: unknown): string | undefined {
  return pathOf(given)?.replace(/^file:(\/\/)?([^?]*).*/, "$2");
}
