import { join } from "node:path";
import { formatPercent } from "../../lib/base/text/units.ts";
import { DEFAULT_STREETS } from "../../tasks/parking/columns.ts";
import { COLOR_SPELLINGS } from "../../tasks/parking/stats/colors.ts";
import { describeTickets, ticketFile } from "../data/tickets.ts";
import { type Bench, benchPath, inNewFolder } from "../harness/bench.ts";
import { against, check, median, type Sample } from "../harness/figures.ts";
import { chosen, runPeer, versionNotes } from "../harness/peers.ts";
import { type Run, runFresh, runIn, runPlainlyIn, withDocument } from "../harness/quiver.ts";
import { race } from "../harness/race.ts";
import { type Report, seconds } from "../harness/report.ts";

const FILES = 31;
const READING_STAGES = ["read", "download", "clean"];

interface Stats {
  readonly color: { readonly share: number | null };
  readonly peak: { readonly month: number; readonly hour: number } | null;
}

export async function* csvToArrow(bench: Bench): AsyncGenerator<Report> {
  const source = await ticketFile(bench, bench.size);
  const peers = chosen(bench, "Polars");
  const versions = await versionNotes(peers);
  const [quiver, ...others] = await race(bench, [
    { name: "Quiver", run: () => runFresh(bench, benchPath("workflows", "read-tickets.ts"), { source }) },
    ...peers.map((name) => ({ name, isPeer: true, run: () => runPeer(bench, "read_polars.py", { source }) })),
  ]);
  yield {
    title: "Ticket CSV to Arrow",
    data: describeTickets(bench, bench.size),
    standings: [quiver, ...others],
    checks: others.flatMap((peer) => against(quiver, peer, { must: 0.7, goal: 1 })),
    notes: [
      "Each time is a whole command. Both keep every column as text but the date.",
      "Quiver also accounts for each row, trims text, respells codes, builds dictionaries, and hashes its input and output.",
      ...versions,
    ],
  };
}

export async function* parkingStats(bench: Bench): AsyncGenerator<Report> {
  const source = await ticketFile(bench, bench.size);
  const peers = chosen(bench, "DuckDB");
  const versions = await versionNotes(peers);
  const spec = { source, streets: DEFAULT_STREETS, black: ["BLACK", ...COLOR_SPELLINGS.black] };
  const answers = new Map<string, string>();
  const noting = (name: string, run: Sample, stats?: Stats): Sample => {
    if (stats?.peak) {
      const { color: { share }, peak: { month, hour } } = stats;
      answers.set(
        name,
        `${name} finds ${formatPercent(share ?? 0)} black, and a peak in month ${month}, hour ${hour}.`,
      );
    }
    return run;
  };
  const [quiver, withJson, ...others] = await race(bench, [
    {
      name: "Quiver",
      run: () =>
        inNewFolder(bench, (home) => withDocument<Stats>(home, runPlainlyIn(home, "parking-stats", { source })))
          .then((run) => noting("Quiver", run, run.output?.results)),
    },
    { name: "Quiver with --json", run: () => runFresh(bench, "parking-stats", { source }) },
    ...peers.map((name) => ({
      name,
      isPeer: true,
      run: () => runPeer<Stats>(bench, "stats_duckdb.py", spec).then((run) => noting(name, run, run.output)),
    })),
  ]);
  yield {
    title: "`parking-stats`",
    data: describeTickets(bench, bench.size),
    standings: [quiver, withJson, ...others],
    checks: others.flatMap((peer) => against(quiver, peer, { must: 0.7, goal: 1.5 })),
    notes: [
      "DuckDB converts the 7 columns that it needs, and stores nothing. Quiver cleans and caches all of them.",
      "With --json it also writes the cleaned tickets out as one Arrow file.",
      ...answers.values(),
      ...versions,
    ],
  };
}

/** Reading and cleaning when one file joins 30, against all 31 in a new home. */
export async function* nightly(bench: Bench): AsyncGenerator<Report> {
  const text = Deno.readTextFileSync(await ticketFile(bench, bench.size));
  const [header, ...rows] = text.trimEnd().split("\n");
  const source = join(bench.scratch, "days");
  const pathOf = (day: number): string => join(source, `${String(day).padStart(2, "0")}.csv`);
  const write = (day: number): void => {
    const own = rows.slice(Math.floor(day * rows.length / FILES), Math.floor((day + 1) * rows.length / FILES));
    Deno.writeTextFileSync(pathOf(day), `${[header, ...own].join("\n")}\n`);
  };
  Deno.mkdirSync(source);
  for (let day = 0; day < FILES; day++) write(day);
  const addOne = (run: typeof runPlainlyIn): Promise<Run<unknown>> =>
    inNewFolder(bench, async (home) => {
      Deno.removeSync(pathOf(FILES - 1));
      await run(home, "parking-stats", { source });
      write(FILES - 1);
      return await withDocument(home, run(home, "parking-stats", { source }));
    });
  const [full, night, nightWithJson]: Run<unknown>[][] = [[], [], []];
  while (full.length < bench.repeats) {
    full.push(await inNewFolder(bench, (home) => withDocument(home, runPlainlyIn(home, "parking-stats", { source }))));
    night.push(await addOne(runPlainlyIn));
    nightWithJson.push(await addOne(runIn));
  }
  const [all, one, oneWithJson] = [full, night, nightWithJson].map((runs) => ({
    ms: median(runs.map((run) => spentReading(run, "ms"))),
    cpuMs: median(runs.map((run) => spentReading(run, "cpuMs"))),
    wholeMs: median(runs.map(({ ms }) => ms)),
  }));
  yield {
    title: "One file added to 30",
    data: `${describeTickets(bench, bench.size)}, in ${FILES} files`,
    table: [
      ["Run", "Reading and cleaning", "Their CPU time", "Whole command"],
      ["All files", ...Object.values(all).map(seconds)],
      ["One file added", ...Object.values(one).map(seconds)],
      ["The same with --json, which writes out both views", ...Object.values(oneWithJson).map(seconds)],
    ],
    checks: [
      check("Share of the full time", 100 * one.ms / all.ms, { better: "lower", must: 20, goal: 100 / 30, unit: "%" }),
    ],
  };
}

/** A mapped stage has the time from its first item to its last, and its items have the CPU time. */
function spentReading({ output }: Run<unknown>, measure: "ms" | "cpuMs"): number {
  const counted = output!.stages.filter(({ name, parent, status }) =>
    status === "ran" && READING_STAGES.includes(measure === "ms" ? name : parent ?? name)
  );
  return counted.reduce((sum, stage) => sum + (stage[measure] ?? 0), 0);
}
