import { Hono } from "hono";
import { durationOf, RUN_STATUSES, type RunRecord, type StageRecord } from "../../lib/history/records.ts";
import { recordedWorkflows, runBriefs } from "../../lib/history/trends.ts";
import type { Dashboard } from "../dashboard.ts";

/** A sample without a value is left out. */
type Sample = readonly [labels: Readonly<Record<string, string>>, value: number | boolean | null | undefined];
type Gauge = readonly [name: string, help: string, samples: readonly Sample[]];

const MOST_STAGES = 200;

/** Prometheus' text format. All are gauges, since retention makes even the counts of runs fall. */
export function metricsRoutes(dashboard: Dashboard): Hono {
  return new Hono().get("/metrics", (c) => {
    const gauges = [...runGauges(dashboard), ...stageGauges(dashboard), ...schedulerGauges(dashboard)];
    return c.body(gauges.map(textOf).join(""), 200, { "Content-Type": "text/plain; version=0.0.4; charset=utf-8" });
  });
}

function runGauges({ history, schedule }: Dashboard): Gauge[] {
  const names = [...new Set([...schedule.workflows().map(({ name }) => name), ...recordedWorkflows(history)])];
  const each = (value: (workflow: string) => Sample[1]): Sample[] =>
    names.map((name) => [{ workflow: name }, value(name)]);
  const last = new Map(names.map((name) => [name, lastEnded(history, name)]));
  const ofLast = (value: (run: RunRecord) => Sample[1]): Sample[] =>
    each((name) => last.get(name) && value(last.get(name)!));
  const counts = names.flatMap((workflow) =>
    RUN_STATUSES.map((status): Sample => [{ workflow, status }, history.count(workflow, status)])
  );
  const lastSuccess = (workflow: string): Sample[1] =>
    seconds(runBriefs(history, { workflow, status: "succeeded", limit: 1 })[0]?.endedAt);
  return [
    ["runs", "Runs in the history.", counts],
    ["last_success_timestamp_seconds", "When a run last succeeded.", each(lastSuccess)],
    ["last_run_success", "Whether the last run that ended succeeded.", ofLast(({ status }) => status === "succeeded")],
    ["last_run_duration_seconds", "How long that run took.", ofLast((run) => seconds(durationOf(run)))],
    ["last_run_warnings", "Its warnings, up to 20.", ofLast(({ warnings }) => warnings.length)],
  ];
}

function stageGauges({ history }: Dashboard): Gauge[] {
  const ran = recordedWorkflows(history).flatMap((workflow) => {
    const run = lastEnded(history, workflow);
    const byParent = Map.groupBy(run ? history.stages(run) : [], ({ parent }) => parent);
    return (byParent.get(undefined) ?? []).filter(({ status }) => status === "ran").slice(0, MOST_STAGES).map(
      (stage) => {
        const usages = (byParent.get(stage.name) ?? [stage]).flatMap(({ usage }) => usage ?? []);
        return { labels: { workflow, stage: stage.name }, stage, usages };
      },
    );
  });
  const measured = ran.filter(({ usages }) => usages.length > 0);
  const lagOf = (
    { id: run, workflow }: RunRecord,
    { name: stage, status, metrics }: StageRecord,
  ): Sample => [{ workflow, stage, run }, status === "running" ? metrics?.lag : undefined];
  return [
    [
      "stage_duration_seconds",
      "How long a stage took, if it ran in the last run.",
      ran.map(({ labels, stage }) => [labels, seconds(durationOf(stage))]),
    ],
    [
      "stage_cpu_seconds",
      "Its CPU time, over all its items.",
      measured.map(({ labels, usages }) => [labels, seconds(usages.reduce((sum, { cpuMs }) => sum + cpuMs, 0))]),
    ],
    [
      "stage_peak_memory_bytes",
      "Its peak memory, or its largest item's.",
      measured.map((
        { labels, usages },
      ) => [labels, usages.reduce((most, one) => Math.max(most, one.peakMemoryBytes), 0)]),
    ],
    [
      "stream_lag_messages",
      "Messages that a running stage has yet to read.",
      history.runs({ status: "running" }).flatMap((run) => history.stages(run).map((stage) => lagOf(run, stage))),
    ],
  ];
}

function schedulerGauges({ schedule, outbox }: Dashboard): Gauge[] {
  const { ok, lastCheckAt } = schedule.health();
  const workflows = schedule.workflows();
  const each = (value: (workflow: typeof workflows[number]) => Sample[1]): Sample[] =>
    workflows.map((workflow) => [{ workflow: workflow.name }, value(workflow)]);
  return [
    ["scheduler_healthy", "Whether the scheduler has no problem.", [[{}, ok]]],
    ["scheduler_last_check_timestamp_seconds", "When it last looked for work.", [[{}, seconds(lastCheckAt)]]],
    ["notifications_undelivered", "Messages that wait in the outbox.", [[{}, outbox.undelivered().length]]],
    ["workflow_broken", "Whether the workflow has an error.", each(({ error }) => error !== undefined)],
    ["schedule_paused", "Whether its schedule is paused.", each(({ schedule }) => schedule?.paused)],
    ["schedule_next_tick_timestamp_seconds", "Its next tick.", each(({ schedule }) => seconds(schedule?.nextFire))],
    ["schedule_queued_ticks", "Its ticks that wait to start.", each(({ schedule }) => schedule?.queued)],
  ];
}

function lastEnded(history: Dashboard["history"], workflow: string): RunRecord | undefined {
  const limit = history.count(workflow, "running") + 1;
  return history.runs({ workflow, limit }).find(({ status }) => status !== "running");
}

function seconds(ms: number | null | undefined): number | undefined {
  return typeof ms === "number" ? ms / 1000 : undefined;
}

function textOf([name, help, samples]: Gauge): string {
  const lines = samples.filter(([, value]) => value !== undefined && value !== null).map(([labels, value]) => {
    const pairs = Object.entries(labels)
      .map(([label, text]) => `${label}="${text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`);
    return `quiver_${name}${pairs.length > 0 ? `{${pairs}}` : ""} ${Number(value)}\n`;
  });
  return `# HELP quiver_${name} ${help}\n# TYPE quiver_${name} gauge\n${lines.join("")}`;
}
