import { dirname, relative } from "node:path";
import { sha256 } from "../base/hash.ts";
import { QUIVER_ROOT } from "../base/installation.ts";
import { projectAbove } from "../base/places.ts";
import { VERSION } from "../base/version.ts";
import type { Prepared } from "../engine/plan/prepare.ts";
import type { Briefing, CodeOfStages } from "./protocol.ts";

export function briefingOf(prepared: Prepared, runId: string): Briefing {
  const { ref, request } = prepared;
  const project = projectAbove(dirname(ref.path)) ?? request.cwd;
  const tasks = [...prepared.code.keys()];
  const secrets = secretNames(prepared);
  const variables = tasks.flatMap(({ env = [] }) => env).filter((name) => !secrets.includes(name));
  return {
    quiver: VERSION,
    startedAt: Date.now(),
    workflow: { ...ref, params: prepared.secrets.maskParams(ref.params, "kept") },
    until: request.until,
    relativePaths: { project: pathInside(project, ref.path), quiver: pathInside(QUIVER_ROOT, ref.path) },
    env: prepared.secrets.maskDeep(Object.fromEntries(variables.map((name) => [name, Deno.env.get(name) ?? null]))),
    secrets: Object.fromEntries(secrets.map((name) => [name, secretDigest(name, runId)])),
    code: codeOfStages(prepared),
  };
}

export function codeOfStages({ code, graph }: Prepared): CodeOfStages {
  const places = new Map([...code.keys()].map((task, index) => [task, index]));
  return {
    tasks: [...code].map(([{ secrets = [] }, { mark, scope }]) => ({ parts: mark.parts, secrets, scope })),
    taskOfStage: Object.fromEntries([...graph.stages.values()].map(({ name, task }) => [name, places.get(task)!])),
  };
}

/** Of this process's value for a secret, salted with the run. */
export function secretDigest(name: string, runId: string): string {
  return sha256(JSON.stringify([runId, name, Deno.env.get(name)]));
}

function secretNames({ code }: Prepared): string[] {
  return [...code.keys()].flatMap(({ secrets = [] }) => secrets);
}

function pathInside(folder: string, path: string): string | undefined {
  const inside = relative(folder, path);
  return inside.startsWith("../") ? undefined : inside;
}
