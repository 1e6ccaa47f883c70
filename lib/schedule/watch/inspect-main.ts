/** The process behind `inspectWorkflow`. It takes the request as JSON on stdin. */
import { join } from "node:path";
import { messageOf } from "../../base/errors.ts";
import { stampOf } from "../../base/files.ts";
import { importedFiles } from "../../cache/code/mod.ts";
import { describeParams } from "../../dag/params.ts";
import { loadWorkflow } from "../../engine/load-workflow.ts";
import { reply } from "../../engine/pool/reply.ts";
import type { InspectionRequest, WorkflowInspection } from "./inspect.ts";
import { checkScheduledParams, deadlineOf, isIdleExample, scheduleOf, triggersOf } from "../settings.ts";

function stampsOf({ path, home }: InspectionRequest): WorkflowInspection["stamps"] {
  try {
    const files = importedFiles(path, join(home, "cache", "code"));
    return Object.fromEntries(files.map((file) => [file, stampOf(Deno.statSync(file))]));
  } catch {
    // Loading it says better what is wrong.
    return {};
  }
}

async function inspect(request: InspectionRequest): Promise<WorkflowInspection> {
  let known: WorkflowInspection = { params: [], stamps: stampsOf(request) };
  try {
    const { workflow } = await loadWorkflow(request.path);
    known = { ...known, name: workflow.name, description: workflow.description, params: describeParams(workflow) };
    if (isIdleExample(request.path, workflow.name, request.project, request.schedules)) return known;
    const schedule = scheduleOf(workflow, request.schedules);
    if (schedule) checkScheduledParams(workflow, schedule);
    const triggers = triggersOf(workflow, request.schedules);
    return { ...known, schedule, triggers, deadlineMs: deadlineOf(workflow, request.schedules) };
  } catch (error) {
    return { ...known, error: messageOf(error) };
  }
}

reply(await inspect(await new Response(Deno.stdin.readable).json()));
Deno.exit();
