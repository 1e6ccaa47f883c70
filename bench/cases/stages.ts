import { QuiverError } from "../../lib/base/errors.ts";
import { countOf } from "../../lib/base/text/units.ts";
import { type Bench, benchPath } from "../harness/bench.ts";
import { against, type Sample } from "../harness/figures.ts";
import { chosen, type Peer, runPeer, versionNotes } from "../harness/peers.ts";
import { runFresh } from "../harness/quiver.ts";
import { race } from "../harness/race.ts";
import type { Report } from "../harness/report.ts";

export const TRIVIAL: string = benchPath("workflows", "trivial.ts");
export const SHAPES = ["chain", "fan"] as const;

export async function* stages(bench: Bench): AsyncGenerator<Report> {
  const peers = chosen(bench, "Hamilton", "Dagster", "Prefect");
  const versions = await versionNotes(peers);
  // Prefect makes its database on first use, which its users pay for only once.
  if (peers.includes("Prefect")) await peerRun({ ...bench, peerLimitMs: 600_000 }, "Prefect", "chain", 1);
  for (const shape of SHAPES) {
    const standings = await race(bench, [
      { name: "Quiver", run: () => quiverRun(bench, shape, bench.size) },
      ...peers.map((name) => ({ name, isPeer: true, run: () => peerRun(bench, name, shape, bench.size) })),
    ]);
    const [fastest] = standings.slice(1).toSorted((a, b) => a.ms - b.ms);
    yield {
      title: `Trivial stages, as a ${shape}`,
      data: `${countOf(bench.size, "synthetic stage")} that each add two numbers`,
      standings,
      checks: fastest ? against(standings[0], fastest, { must: 5, goal: 10 }) : [],
      notes: versions,
    };
  }
}

async function quiverRun(bench: Bench, shape: string, stages: number): Promise<Sample> {
  const run = await runFresh<{ last: number }>(bench, TRIVIAL, { shape, stages });
  const persisted = run.output!.stages.filter(({ status, output }) => status === "ran" && output).length;
  requireAll("Quiver", stages, { last: run.output!.results.last, persisted });
  return run;
}

async function peerRun(bench: Bench, peer: Peer, shape: string, stages: number): Promise<Sample> {
  const run = await runPeer<Outcome>(bench, `stages_${peer.toLowerCase()}.py`, { shape, stages });
  if (run.output) requireAll(peer, stages, run.output);
  return run;
}

interface Outcome {
  /** In both shapes, the last stage's result is the number of stages. */
  readonly last: number;
  readonly persisted: number;
}

function requireAll(name: string, stages: number, { last, persisted }: Outcome): void {
  if (last === stages && persisted >= stages) return;
  throw new QuiverError(`Of ${stages} stages, ${name} persisted ${persisted} results, and the last was ${last}.`);
}
