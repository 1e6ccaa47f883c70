import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { QUIVER_ROOT } from "../../lib/base/installation.ts";
import { workflowFiles } from "../../lib/engine/workflow-files.ts";
import { Sandbox } from "../support/sandbox.ts";

/** Each folder in here is a project with its `home`, as one release wrote it. None is ever edited. */
export const GENERATIONS = join(QUIVER_ROOT, "tests/fixtures/formats");

/** Stands in the stores for the folder in which they were written. */
export const PROJECT_PLACEHOLDER = "/project";

export const SCORE_BACKLOG = ["run", "score-stream", "--model", "forest", "--topic", "fruit", "--until-idle", "200ms"];

/** Settings under which `serve` removes nothing, however old, and starts no bundled workflow. */
export function writeSettings(box: Sandbox, fruit: object) {
  const bundled = [...workflowFiles(QUIVER_ROOT).keys()].map((name) => [name, { cron: "@daily", enabled: false }]);
  const retention = { history: "forever", cache: "forever" };
  box.write("quiver.json", JSON.stringify({ schedules: { ...Object.fromEntries(bundled), fruit }, retention }));
}

/** A copy of a generation to work in. */
export function openGeneration(name: string) {
  const box = new Sandbox();
  cpSync(join(GENERATIONS, name), box.folder, { recursive: true });
  Deno.renameSync(box.path("home"), box.home);
  return box;
}

/** What the commands print about a home, with its folder taken out. */
export function portable(box: Sandbox, document: unknown) {
  return JSON.parse(JSON.stringify(document).replaceAll(box.folder, PROJECT_PLACEHOLDER));
}

/** A later release may print more fields, but must print these. The last digits may differ between processors. */
export function assertHolds(actual: unknown, expected: unknown, at = "") {
  if (typeof expected === "number" && typeof actual === "number") {
    return assert.ok(Math.abs(actual - expected) < 1e-9, `${at}: ${actual}, not ${expected}`);
  }
  if (typeof expected !== "object" || !expected) return assert.equal(actual, expected, at);
  if (Array.isArray(expected)) assert.equal(Object(actual).length, expected.length, at);
  for (const [key, value] of Object.entries(expected)) assertHolds(Object(actual)[key], value, `${at}/${key}`);
}
