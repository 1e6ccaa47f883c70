import { dirname } from "node:path";
import { sha256 } from "../../base/hash.ts";
import type { Circumstances } from "../../cache/reasons.ts";
import type { Stage } from "../../dag/wiring/step.ts";
import type { JobInput } from "../executor.ts";

/** A stage, or an item of a mapped one, with its inputs known. */
export interface Unit extends Circumstances {
  readonly name: string;
  readonly stage: Stage;
  readonly inputs: Readonly<Record<string, JobInput>>;
  readonly key: string;
}

export function sourcesOf({ inputs }: Unit): Extract<JobInput, { kind: "source" }>[] {
  return Object.values(inputs).filter((input) => input.kind === "source");
}

/** The key for an output that names where its sources or its workflow are, and so holds only while they stay there. */
export function placedKey(unit: Unit, workflowPath: string): string {
  return sha256(JSON.stringify([unit.key, dirname(workflowPath), sourcesOf(unit).map(({ path }) => path)]));
}
