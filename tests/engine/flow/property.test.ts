import assert from "node:assert/strict";
import { sha256 } from "../../../lib/base/hash.ts";
import { Random } from "../../../lib/base/random.ts";
import type { Executor, JobInput } from "../../../lib/engine/executor.ts";
import { plan } from "../../../lib/engine/plan/plan.ts";
import { runWorkflow } from "../../../lib/engine/run/run-workflow.ts";
import { History } from "../../../lib/history/history.ts";
import { Sandbox } from "../../support/sandbox.ts";
import { compute, type Inputs, LIMIT, type Node } from "./any-flow.ts";
import { interpret, type World } from "./reference.ts";

const GRAPHS = Number(Deno.env.get("QUIVER_TEST_GRAPHS") ?? 40);

/** `all` collects every node, and `visible` are those whose output a new node may take. */
function drawNodes(random: Random, visible: Node[], all: Node[], depth: number): Node[] {
  const oneIn = (odds: number) => random.below(odds) === 0;
  const pick = (odds: number, from = visible) => from.length && oneIn(odds) ? [from[random.below(from.length)].id] : [];
  return Array.from({ length: 1 + random.below(depth === 0 ? 8 : 3) }, () => {
    const plain = visible.filter(({ kind }) => kind === "stage");
    const kind = (["each", "eachGroup", "group"] as const)[random.below(7)] ?? "stage";
    const node: Node = {
      id: all.length,
      kind: depth < 2 || kind === "each" ? kind : "stage",
      ...{ own: 0, inputs: [], after: pick(5), afterOutcome: pick(6), children: [] },
      when: pick(5, plain)[0] ?? (oneIn(8) ? oneIn(2) : undefined),
      list: pick(2, plain)[0] ?? ["a", "b", "c"].slice(random.below(4)),
      ...{ tolerate: random.below(3), cache: !oneIn(8), limited: oneIn(2) },
    };
    all.push(node);
    if (node.kind === "group") node.children = drawNodes(random, visible, all, depth + 1);
    else if (node.kind === "eachGroup") node.children = drawNodes(random, [...visible], all, depth + 1);
    else Object.assign(node, { inputs: [...pick(2), ...pick(3)], optional: pick(3)[0], outcome: pick(5)[0] });
    visible.push(node);
    return node;
  });
}

/** Stands in for the workers, so that hundreds of runs take seconds. */
function executorFor(world: World, all: Node[], calls: Inputs[], faults: string[]): Executor {
  const dataOf = (input: JobInput) =>
    JSON.parse(input.kind === "json" ? input.json : Deno.readTextFileSync((input as { path: string }).path));
  let limited = 0;
  return {
    async run(job, report) {
      const inputs = Object.fromEntries(Object.entries(job.inputs).map(([name, input]) => [name, dataOf(input)]));
      const given = inputs as Inputs;
      calls.push(given);
      report({ type: "started" });
      if (all[given.id].limited && ++limited > LIMIT.max) faults.push(`${job.stage} ran over the limit`);
      await new Promise((wake) => setTimeout(wake, given.id % 3));
      if (all[given.id].limited) limited--;
      if (world.fails(given)) return { ok: false, error: "planned" };
      const json = JSON.stringify(compute(given));
      const path = `${job.folder}/out`;
      Deno.mkdirSync(job.folder, { recursive: true });
      Deno.writeTextFileSync(path, json);
      return { ok: true, outputs: { "": { kind: "value", path, hash: sha256(json), size: json.length } } };
    },
    close: () => Promise.resolve(),
  };
}

Deno.test("on random graphs with every option, a run does what a plain interpreter does, and what plan said", async () => {
  using box = new Sandbox();
  const seen = new Set<string>();
  for (let seed = 1; seed <= GRAPHS; seed++) {
    const random = new Random(seed);
    const all: Node[] = [];
    const nodes = drawNodes(random, [], all, 0);
    const cache = new Set<string>();
    const home = box.path(`home-${seed}`);
    for (let round = 0; round < 3; round++) {
      for (const node of all) if (random.below(10) === 0) node.own++;
      const failing = random.below(2)
        ? all.flatMap(({ id }) => random.below(4) ? [] : `${id} ${"abc"[random.below(3)]}`)
        : [];
      const forced = random.below(5) ? undefined : nodes[random.below(nodes.length)].id;
      const fails = ({ id, item, items }: Inputs) =>
        failing.some((one) => one.startsWith(`${id} ${item ?? items.at(-1) ?? ""}`));
      const world = { cache, forced, fails };
      const where = `seed ${seed}, round ${round}`;
      const request = {
        ...{ path: `${import.meta.dirname}/any-flow.ts`, params: JSON.parse(JSON.stringify({ nodes })) },
        ...{ home, cwd: box.folder, force: forced === undefined ? [] : [`n${forced}`], trigger: "manual" as const },
      };
      const planned = (await plan(request)).stages;
      const [calls, faults]: [Inputs[], string[]] = [[], []];
      const id = await runWorkflow(request, { executor: executorFor(world, all, calls, faults) });
      using history = new History(home);
      const run = history.run(id);
      const stages = new Map(history.stages(run).map((stage) => [stage.name, stage]));

      const statuses = Object.fromEntries([...stages].map(([name, { status }]) => [name, status]));
      assert.deepEqual({ where, status: run.status, statuses, results: run.results }, {
        where,
        ...interpret(nodes, world),
      });
      assert.deepEqual(faults, [], where);
      assert.equal(calls.length, [...stages.values()].filter(({ attempts }) => attempts).length, where);
      for (const { name, needs, readyAt, status, reason, skippedBy, tolerated } of stages.values()) {
        if (readyAt) {
          for (const need of needs) assert.ok(stages.get(need)!.endedAt! <= readyAt, `${where}: ${name}`);
        }
        if (status === "skipped") assert.match(reason!, skippedBy === "when" ? /`when`/ : / failed$/, where);
        seen.add(tolerated ? "tolerated" : skippedBy ?? status);
      }
      if (failing.length > 0) continue;
      // A mapped stage whose list is not known yet may turn out to have nothing to do, and so may its group.
      const unlisted = planned.filter(({ name, action }) =>
        action === "run" && stages.get(name)!.mapped && !planned.some(({ parent }) => parent === name)
      ).map(({ name }) => name);
      for (const { name, action, reason } of planned) {
        const expected = { run: "ran", cached: "cached", skip: "skipped", maybe: statuses[name] }[action];
        const isOpen = action === "run" && unlisted.some((mapped) => mapped === name || mapped.startsWith(`${name}[`));
        if (!isOpen) assert.equal(statuses[name], expected, `${where}: ${name}, planned for "${reason}"`);
        else assert.notEqual(statuses[name], "skipped", `${where}: ${name}`);
        seen.add(`planned ${action}`);
      }
    }
  }
  const actions = ["cached", "maybe", "run", "skip"].map((action) => `planned ${action}`);
  assert.deepEqual([...seen].sort(), ["cached", "failed", "failure", ...actions, "ran", "tolerated", "when"]);
});
