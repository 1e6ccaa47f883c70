import { csvField } from "../../base/formats/csv.ts";
import { statIfPresent } from "../../base/files.ts";
import { countOf, formatCount } from "../../base/text/units.ts";
import { paramFromText } from "../../dag/param-text.ts";
import { describeParams, parseParams } from "../../dag/params.ts";
import { workflow } from "../../dag/workflow.ts";
import { fetchSource, isRemote, localPathOf } from "../../engine/sources.ts";
import { DriftMonitor } from "../../models/drift/monitor.ts";
import { sampleOf } from "../../models/drift/profile.ts";
import { Evaluation } from "../../models/evaluation.ts";
import { SavedModel } from "../../models/model.ts";
import { openRegistry } from "../../models/registry.ts";
import { extraColumns, type Extras } from "../../models/predictions.ts";
import { readingFor } from "../../models/encoding/read-options.ts";
import { describeScores } from "../../models/scores.ts";
import { UnreadableValues } from "../../models/encoding/unreadable.ts";
import { readOptions } from "../../read/params.ts";
import { readFiles } from "../../read/read.ts";
import type { Table } from "../../table/table.ts";
import { switchFlag, textFlag } from "../arguments.ts";
import type { Command, Invocation } from "../command.ts";
import { inert, print, tell, write } from "../output.ts";
import { flagFor } from "../workflow-arguments.ts";

const REJECTS_SHOWN = 5;

// The reading flags are those of the workflows, and are parsed and checked the same way.
const reader = workflow({ name: "predict", params: readOptions, build: () => null });
const readingParams = describeParams(reader);

type Field = string | number | null;

/** Predictions as columns: the id or the row's number, the prediction, and the confidence and true label if any. */
type Batch = Record<string, readonly Field[]>;

export default {
  operands: ["<model>", "<file>"],
  flags: {
    "model-store": { takes: "place", description: "A folder or gs://bucket/prefix (default: Quiver's home)" },
    "probabilities": { description: "Add every class's probability" },
    "contributions": { description: "Add what each column contributed to the prediction" },
    ...Object.fromEntries(readingParams.map((param) => [param.flag.slice(2), flagFor(param)])),
  },
  examples: [
    "predict nyc-county tickets.csv > predictions.csv",
    "predict nyc-county@3fa1c2 'tickets/*.parquet' --json",
    "predict ./county.model tickets.xlsx",
  ],
  async run(invocation) {
    const given = readingParams.flatMap((param) => {
      const texts = invocation.flags.get(param.flag.slice(2));
      return texts ? [[param.name, paramFromText(reader, param, texts)]] : [];
    });
    const options = parseParams(reader, Object.fromEntries(given));
    const { model, ...identity } = await loadModel(invocation);
    const source = await localSource(invocation);
    const { table, rejects, counts, notes } = await readFiles(source, { ...readingFor(model.schema), ...options });
    const warning = model.checkColumns(Object.keys(table.columns));
    const drift = new DriftMonitor(model).add(sampleOf(table)).drift();
    const unreadable = new UnreadableValues();
    const warnings = (): string[] =>
      [warning, ...unreadable.warnings().values(), drift?.text].filter((text) => text !== undefined);

    const tally = new Evaluation(model.label);
    const extras = {
      probabilities: switchFlag(invocation.flags, "probabilities"),
      contributions: switchFlag(invocation.flags, "contributions"),
    };
    const batches = predictions(model, table, { tally, unreadable }, extras);
    const summary = (): object => ({
      model: identity,
      rows: { ...counts, scored: table.numRows, labelled: tally.rows },
      absentColumns: model.absentColumns(Object.keys(table.columns)),
      driftedColumns: drift?.columns ?? [],
      warnings: warnings(),
      scores: tally.scores() ?? null,
    });
    if (invocation.json) printAsJson(batches, summary);
    else printAsCsv(batches);

    for (const note of [...notes, ...warnings()]) tell(inert(note));
    for (const { file, line, reason } of rejects.head(REJECTS_SHOWN).rows()) tell(inert(`${file}:${line}: ${reason}`));
    const scores = tally.scores();
    tell(
      `Scored ${countOf(table.numRows, "row")} with ${[identity.name, identity.version].filter(Boolean).join(" ")}` +
        (identity.synthetic ? ", which was trained on synthetic data" : "") +
        (counts.rejected > 0 ? `; ${formatCount(counts.rejected)} could not be read` : "") +
        (scores
          ? `. On the ${formatCount(tally.rows)} with a label: ${describeScores(scores, model.schema.metric)}.`
          : "."),
    );
  },
} satisfies Command;

/** By `name` for the champion, by `name@version`, or by the path of a model file. */
async function loadModel(
  { operands: [wanted], flags, places }: Invocation,
): Promise<{ model: SavedModel; name: string; version: string | null; synthetic: boolean | null }> {
  if (/\/|\.model$/.test(wanted) && statIfPresent(wanted)?.isFile) {
    return {
      model: SavedModel.decode(Deno.readFileSync(wanted), wanted),
      name: wanted,
      version: null,
      synthetic: null,
    };
  }
  const [name, prefix] = wanted.split("@");
  const { model, version, synthetic } = await openRegistry(textFlag(flags, "model-store"), places.home).load(
    name,
    prefix,
  );
  return { model, name, version, synthetic };
}

async function localSource({ operands: [, source], places }: Invocation): Promise<string> {
  if (!isRemote(source)) return localPathOf(source, places.cwd);
  return await fetchSource(source, places.home, { signal: new AbortController().signal, progress() {}, log: tell });
}

function* predictions(
  model: SavedModel,
  table: Table,
  { tally, unreadable }: { tally: Evaluation; unreadable: UnreadableValues },
  extras: Extras,
): Generator<Batch> {
  const id = model.id !== undefined && model.id in table.columns ? model.id : undefined;
  let rowsBefore = 0;
  for (const batch of table.batches()) {
    const scored = model.score(batch, unreadable);
    tally.add(scored);
    yield {
      ...id ? { [id]: batch.values(id) as Field[] } : { row: scored.predicted.map((_, at) => rowsBefore + at + 1) },
      prediction: scored.predicted,
      ...model.label.kind === "class" &&
        { confidence: Array.from(scored.confidence, (share) => Math.round(share * 1e4) / 1e4) },
      ...model.label.column in table.columns && { actual: scored.truth },
      ...Object.fromEntries(
        Object.entries(extraColumns(model, batch, scored, extras)).map((
          [name, values],
        ) => [name, Array.from(values, (value) => Number(value.toPrecision(7)))]),
      ),
    };
    rowsBefore += batch.numRows;
  }
}

function printAsCsv(batches: Iterable<Batch>): void {
  let headed = false;
  for (const batch of batches) {
    if (!headed) print(Object.keys(batch).map(csvField).join(","));
    headed = true;
    const columns = Object.values(batch);
    const lines = batch.prediction.map((_, row) => `${columns.map((cells) => csvField(cells[row])).join(",")}\n`);
    write(Deno.stdout, Deno.stdout.isTerminal() ? inert(lines.join("")) : lines.join(""));
  }
}

/** One document, written a batch at a time. The summary comes last, since it needs every row. */
function printAsJson(batches: Iterable<Batch>, summary: () => object): void {
  let separator = "";
  write(Deno.stdout, '{"predictions":[');
  for (const batch of batches) {
    const columns = Object.entries(batch);
    const lines = batch.prediction.map((_, row) =>
      `\n${JSON.stringify(Object.fromEntries(columns.map(([name, cells]) => [name, cells[row]])))}`
    );
    write(Deno.stdout, separator + lines.join(","));
    separator = ",";
  }
  print(`\n],${JSON.stringify(summary()).slice(1)}`);
}
