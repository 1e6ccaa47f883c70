import assert from "node:assert/strict";
import { sha256 } from "../../lib/base/hash.ts";
import { emptyReport } from "../../lib/dag/report.ts";
import { readSettings } from "../../lib/schedule/settings.ts";
import { decodeRecord, encodeRecord } from "../../lib/sharing/cache/record.ts";
import { readSharing } from "../../lib/sharing/settings.ts";
import { Sandbox } from "../support/sandbox.ts";
import { workflowText } from "../support/workflows.ts";

Deno.test("the settings for sharing are read on their own, and a fault in them is named without a password", () => {
  using box = new Sandbox();
  const read = (text: string, given = {}) => {
    box.write("quiver.json", text);
    return readSharing({ cwd: box.path("below"), project: box.folder, home: box.home }, given);
  };
  const all = '{ "queue": "redis://q", "store": "s", "sharedCache": "gs://b/c", "schedules": 1 }';
  assert.deepEqual(read(all), {
    queue: "redis://q",
    store: box.path("s"),
    cache: { store: "gs://b/c", readOnly: false, secrets: false },
  });
  const { queue, store } = read(all, { queue: "off", store: "s" });
  assert.deepEqual([queue, store], [undefined, box.path("below/s")]);
  assert.equal(read('{ "schedules": ').queue, undefined);
  assert.throws(() => read('{ "sharedCache": { "store": "c", "readonly": true } }'), /"readonly" at sharedCache/);
  assert.throws(() => read('{ "sharedCache": "s3://b" }'), /give a folder or gs:/);
  const hidesPassword = ({ message }: Error) => /JSON/.test(message) && !/pw@/.test(message);
  assert.throws(() => read('{ "queue": ["redis://:pw@q",] }'), hidesPassword);
  assert.throws(() => readSettings(box.path("quiver.json")), hidesPassword);
});

Deno.test("a record is refused if it is newer, lies under another key, or names a path outside the cache", () => {
  const stored = { kind: "file", hash: sha256(""), size: 0, name: "a b.csv" } as const;
  const recordOf = (change = {}) =>
    encodeRecord("k", { key: "", outputs: { "": { ...stored, ...change } }, report: emptyReport() });
  const decode = (text: string, key = "k") => decodeRecord(new TextEncoder().encode(text), key, "r");
  assert.deepEqual(decode(recordOf()).outputs, { "": stored });
  assert.throws(() => decode(recordOf().replace('"format":1', '"format":3')), /format version 3.*Upgrade/);
  const viewOf = (hash: string) => recordOf({ kind: "table", bases: [{ kind: "table", hash, size: 0 }] });
  assert.match(viewOf(stored.hash), /^{"format":2,/);
  assert.equal(decode(viewOf(stored.hash)).outputs[""].bases?.[0].hash, stored.hash);
  assert.throws(() => decode(viewOf("../x")), /r is damaged/);
  assert.throws(() => decode(recordOf(), "other"), /r is damaged/);
  for (const text of ["", "null", recordOf({ hash: "../x" }), recordOf({ name: "../x" }), recordOf({ name: ".." })]) {
    assert.throws(() => decode(text), /r is damaged/);
  }
});

Deno.test("a run takes the settings of its project, as plan does, and not those of the folder where it was typed", async () => {
  using box = new Sandbox();
  box.write("quiver.json", '{ "sharedCache": "shared" }');
  box.write("below/quiver.json", "{}");
  const tasks = `const one = task({ inputs: {}, output: number, run: () => 1 });`;
  box.write("below/w.ts", workflowText(tasks, `return stage("one", one, {});`));
  box.env = { INIT_CWD: box.path("below") };
  await box.json("run", "w.ts");
  assert.ok(Deno.statSync(box.path("shared/results")).isDirectory);
});
