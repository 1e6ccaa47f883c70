import assert from "node:assert/strict";
import { NOTE_PREFIX } from "../../lib/cache/reads/notes.ts";
import { watchSqlite } from "../../lib/engine/pool/worker/watch/sqlite.ts";
import { Sandbox } from "../support/sandbox.ts";

// In this process, since Deno refuses ATTACH in one that has any limit, as those that tests start do.
watchSqlite();
const { DatabaseSync } = process.getBuiltinModule("node:sqlite");

function filesReadBy(work: (database: InstanceType<typeof DatabaseSync>) => unknown) {
  const [has, read] = [Deno.env.has, new Set()];
  Deno.env.has = (name) => {
    const { access, path } = JSON.parse(name.slice(NOTE_PREFIX.length));
    if (access === "read") read.add(path);
    return false;
  };
  try {
    using database = new DatabaseSync(":memory:");
    work(database);
  } finally {
    Deno.env.has = has;
  }
  return [...read].filter((path) => path !== ":memory:");
}

Deno.test("a database that is attached to another counts as read", () => {
  using box = new Sandbox();
  const path = Deno.realPathSync(box.write("it's.db", ""));
  const attach = `attach '${path.replace("'", "''")}' as other`;
  assert.deepEqual(filesReadBy((db) => db.exec(`${attach}; create table other.t (n)`)), []);
  assert.deepEqual(filesReadBy((db) => db.exec(`${attach}; create table u as select * from t; detach other`)), [path]);
  assert.deepEqual(
    filesReadBy((db) => (db.prepare("ATTACH DATABASE ? AS other").run(path), db.prepare("select * from t").all())),
    [path],
  );
  assert.deepEqual(filesReadBy((db) => db.prepare("select 1 as attachment, 2 as attach_id").all()), []);
});
