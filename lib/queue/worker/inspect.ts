import { once } from "node:events";
import { join } from "node:path";
import { QuiverError } from "../../base/errors.ts";
import { statIfPresent, writeFileAtomically } from "../../base/files.ts";
import { denoRunArguments } from "../../base/installation.ts";
import type { Request } from "../../engine/plan/prepare.ts";
import { cutTether, spawnTethered, type Variables } from "../../engine/pool/tether.ts";
import type { CodeOfStages } from "../protocol.ts";

export interface Question {
  readonly request: Request;
  readonly expected: CodeOfStages;
}

export interface CodeInspection {
  readonly code: CodeOfStages;
  readonly files: readonly string[];
  /** Places in `code.tasks`. */
  readonly unverifiable: readonly number[];
}

/** Fingerprints this machine's copy of a workflow. That takes a new process, since one imports a file only once. */
export async function inspectCode(
  question: Question,
  env: Variables,
  scratch: string,
  signal: AbortSignal,
): Promise<CodeInspection> {
  const { request } = question;
  const path = join(scratch, "inspection");
  writeFileAtomically(path, JSON.stringify(question));
  const command = [Deno.execPath(), ...denoRunArguments("lib/queue/worker/inspect-main"), path];
  const child = spawnTethered(command, request.cwd, env);
  child.stdout?.resume();
  try {
    await once(child, "exit", { signal });
  } finally {
    cutTether(child);
    child.stdin?.destroy();
  }
  if (!statIfPresent(`${path}.answer`)) throw new QuiverError(`Loading ${request.path} ended the process.`);
  const answer: CodeInspection | { error: string } = JSON.parse(Deno.readTextFileSync(`${path}.answer`));
  if ("error" in answer) throw new QuiverError(answer.error);
  return answer;
}
