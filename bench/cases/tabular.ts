import { join, resolve } from "node:path";
import { denoRunArguments } from "../../lib/base/installation.ts";
import { tell } from "../../lib/cli/output.ts";
import { type Bench, benchPath, inNewFolder } from "../harness/bench.ts";
import { type Check, check, median } from "../harness/figures.ts";
import { measure } from "../harness/measure.ts";
import { chosen, type Peer, runPeer, versionNotes } from "../harness/peers.ts";
import { runIn } from "../harness/quiver.ts";
import type { Report } from "../harness/report.ts";

interface PublicTable {
  readonly name: string;
  readonly label: string;
  readonly metric: "auc" | "accuracy" | "rmse";
  readonly exclude?: readonly string[];
  /** Quiver's reader finds these by itself. */
  readonly dates?: readonly string[];
  readonly allCategories?: boolean;
}

const TABLES: readonly PublicTable[] = [
  { name: "credit", label: "default", metric: "auc" },
  { name: "telco", label: "Churn", metric: "auc" },
  { name: "bank", label: "deposit", metric: "auc" },
  { name: "amazon", label: "ACTION", metric: "auc", allCategories: true },
  { name: "letter", label: "letter", metric: "accuracy" },
  { name: "insurance", label: "charges", metric: "rmse" },
  { name: "ames", label: "SalePrice", metric: "rmse", exclude: ["Order", "PID"] },
  { name: "bike", label: "cnt", metric: "rmse", exclude: ["instant", "casual", "registered"], dates: ["dteday"] },
];

interface Fit {
  readonly ms: number;
  readonly score: number;
}

interface Files {
  readonly train: string;
  readonly test: string;
}

/** Tables with more training rows than the case's size are left out. */
export async function* tabular(bench: Bench): AsyncGenerator<Report> {
  const data = Deno.env.get("QUIVER_TEST_DATA");
  const title = "Tables, with no settings";
  if (!data) return yield { title, data: "nothing", notes: ["Skipped: set QUIVER_TEST_DATA to the public data sets."] };
  const peers = chosen(bench, "CatBoost", "LightGBM");
  const versions = await versionNotes(peers);
  const results: { table: PublicTable; fits: Fit[] }[] = [];
  for (const table of TABLES) {
    const [train, test] = ["train", "test"].map((part) => resolve(data, "tabular", `${table.name}-${part}.csv`));
    if (Deno.readTextFileSync(train).split("\n").length > bench.size) continue;
    const fits = [await repeated(bench.repeats, () => quiverFit(bench, table, { train, test }))];
    for (const peer of peers) {
      fits.push(await repeated(bench.peerRepeats, () => peerFit(bench, peer, table, { train, test })));
    }
    tell(`  ${table.name}: ${fits.map(describe).join("; ")}`);
    results.push({ table, fits });
  }
  yield {
    title,
    data: `${results.length} public tables, each scored on its own test file`,
    table: [
      ["Table", "Measure", "Quiver", ...peers],
      ...results.map(({ table, fits }) => [table.name, table.metric, ...fits.map(describe)]),
    ],
    checks: peers[0] === "CatBoost" ? checksOf(results) : [],
    notes: [
      "Quiver's time is its whole `run`, from reading the file to the saved model. A peer's is its `fit` alone.",
      "Quiver holds a fifth of the training file out, and the peers learn from all of it.",
      ...versions,
    ],
  };
}

function checksOf(results: readonly { table: PublicTable; fits: Fit[] }[]): Check[] {
  const meanOf = (metric: string, gap: (ours: number, theirs: number) => number): number => {
    const own = results.filter(({ table }) => table.metric === metric);
    return own.reduce((sum, { fits }) => sum + gap(fits[0].score, fits[1].score), 0) / own.length;
  };
  const [ours, theirs] = [0, 1].map((side) => results.reduce((sum, { fits }) => sum + fits[side].ms, 0));
  return [
    check("RMSE above CatBoost's, on average", meanOf("rmse", (a, b) => 100 * (a / b - 1)), {
      better: "lower",
      must: 1,
      goal: 0,
      unit: "%",
    }),
    check("AUC above CatBoost's, on average", meanOf("auc", (a, b) => a - b), {
      better: "higher",
      must: -0.005,
      goal: 0,
      unit: "",
    }),
    check("Speed against CatBoost, over all tables", theirs / ours, { better: "higher", must: 1, unit: "×" }),
  ];
}

async function repeated(times: number, fit: () => Promise<Fit>): Promise<Fit> {
  const fits: Fit[] = [];
  while (fits.length < times) fits.push(await fit());
  return { score: fits[0].score, ms: median(fits.map(({ ms }) => ms)) };
}

function quiverFit(
  bench: Bench,
  { label, metric, exclude, allCategories }: PublicTable,
  { train, test }: Files,
): Promise<Fit> {
  return inNewFolder(bench, async (home) => {
    const header = Deno.readTextFileSync(train).split(/\r?\n/, 1)[0].split(",");
    const { ms } = await runIn(home, benchPath("workflows", "train-table.ts"), {
      source: train,
      label,
      ...exclude && { exclude: exclude.join() },
      ...allCategories && { categories: header.filter((name) => name !== label).join() },
    });
    const command = [Deno.execPath(), ...denoRunArguments("lib/cli/main"), "predict", "table", test, "--json"];
    const { output } = await measure<{ scores: Record<string, number> }>([
      ...command,
      "--model-store",
      join(home, "models"),
    ]);
    return { ms, score: output!.scores[metric] };
  });
}

async function peerFit(bench: Bench, peer: Peer, table: PublicTable, files: Files): Promise<Fit> {
  const spec = { exclude: [], dates: [], allCategories: false, ...table, ...files, peer };
  return (await runPeer<Fit>(bench, "fit_defaults.py", spec, { limitMs: undefined })).output!;
}

function describe({ score, ms }: Fit): string {
  return `${score.toPrecision(score < 1 ? 4 : 5)} in ${(ms / 1000).toFixed(1)} s`;
}
