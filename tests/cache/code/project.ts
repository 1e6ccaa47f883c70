import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { fingerprintTasks } from "../../../lib/cache/code/mod.ts";
import { codeMarkOf } from "../../../lib/cache/manifest.ts";
import { buildGraph } from "../../../lib/dag/wiring/graph.ts";
import { Sandbox } from "../../support/sandbox.ts";

/** Files by name. `«old¦new»` marks what an edit changes. */
export type Files = Record<string, string>;

export const IMPORTS = `import { task, value, workflow } from "quiver"; import { z } from "zod";`;
export const PORTS = `inputs: {}, output: value(z.any())`;

/** A workflow file whose stage "t" uses the task `t`, which `top` or `inBuild` declares. */
export function wiring(top: string, inBuild = "") {
  return `${IMPORTS}\n${top}\nexport default workflow({ name: "w", build(stage, params) {
    ${inBuild}
    stage("t", t, {});
  } });`;
}

/** A workflow file whose only task returns `expression`. */
export function returning(expression: string, top = "") {
  return wiring(`${top}\nconst t = task({ ${PORTS}, run: async () => ${expression} });`);
}

/** Loads one side of an edit from a new folder, so that every comparison also moves the project. */
export async function load(files: Files, side: "before" | "after", params = {}) {
  using box = new Sandbox();
  for (const [name, text] of Object.entries(files)) {
    box.write(name, text.replace(/«([^¦]*)¦([^»]*)»/g, side === "before" ? "$1" : "$2"));
  }
  const { default: workflow } = await import(pathToFileURL(box.path("w.ts")).href);
  const { stages } = buildGraph(workflow, params, {});
  const tasks = [...stages.values()].map(({ task }) => task);
  const fingerprints = await fingerprintTasks(box.path("w.ts"), tasks, { cacheFolder: box.home, params });
  const keys = Object.fromEntries(
    [...stages].map(([name, { task }]) => [name, codeMarkOf(fingerprints.get(task)!.parts).hash]),
  );
  const { task } = stages.get("t")!;
  const returned = await task.run({}, undefined as never);
  const result = "schema" in task.output
    ? (task.output.schema as { parse(given: unknown): unknown }).parse(returned)
    : null;
  return { keys, key: keys.t, ...fingerprints.get(task)!, result };
}

/**
 * The edit must change the task's result, and so its key, without keying on everything.
 * Returns the labels of the parts that changed.
 */
export async function assertReruns(files: Files) {
  const [before, after] = [await load(files, "before"), await load(files, "after")];
  assert.notDeepEqual(after.result, before.result, "the edit does not change the result, so it tests nothing");
  assert.notEqual(after.key, before.key, `stale; the key has ${Object.keys(after.parts).join(", ")}`);
  assert.equal(Object.keys(after.parts).some((label) => /place in the workflow/.test(label)), false);
  return Object.keys({ ...before.parts, ...after.parts }).filter((label) => before.parts[label] !== after.parts[label]);
}

export async function assertStaysCached(files: Files) {
  const [before, after] = [await load(files, "before"), await load(files, "after")];
  assert.deepEqual(after.parts, before.parts);
}
