import { denoRunArguments } from "../../base/installation.ts";
import { after } from "../../base/time/sleep.ts";
import { formatDuration } from "../../base/text/units.ts";
import type { ParamInfo } from "../../dag/params.ts";
import { awaitReply } from "../../engine/pool/reply.ts";
import { cutTether, spawnTethered } from "../../engine/pool/tether.ts";
import type { ActiveSchedule, Settings } from "../settings.ts";
import type { ActiveTrigger } from "../triggers/active.ts";

export interface InspectionRequest {
  readonly path: string;
  readonly home: string;
  readonly project: string;
  readonly schedules: Settings["schedules"];
}

/** What a workflow file declares. With an `error`, the rest is what could still be learned. */
export interface WorkflowInspection {
  readonly name?: string;
  readonly description?: string;
  readonly params: ParamInfo[];
  readonly schedule?: ActiveSchedule;
  readonly triggers?: readonly ActiveTrigger[];
  readonly deadlineMs?: number;
  readonly error?: string;
  /** The stamps of the files that it imports, from before they were loaded. */
  readonly stamps: Readonly<Record<string, string>>;
}

const LONGEST_LOAD_MS = 60_000;

/** Loads a workflow in a process of its own: a module cannot be loaded anew, and may hang or exit. */
export async function inspectWorkflow(request: InspectionRequest, cwd: string): Promise<WorkflowInspection> {
  const child = spawnTethered([Deno.execPath(), ...denoRunArguments("lib/schedule/watch/inspect-main")], cwd, {
    NO_COLOR: "1",
  });
  child.on("error", () => child.stdout?.destroy()).on("exit", () => cutTether(child));
  child.stdin?.on("error", () => {}).end(JSON.stringify(request));
  const callOff = after(LONGEST_LOAD_MS, () => cutTether(child));
  const inspection = await awaitReply<WorkflowInspection>(child.stdout!);
  callOff();
  cutTether(child);
  const error = `${request.path} exited while loading, or took over ${
    formatDuration(LONGEST_LOAD_MS)
  }. Move its work into tasks.`;
  return inspection ?? { params: [], stamps: {}, error };
}
