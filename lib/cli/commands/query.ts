import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import { QuiverError, UsageError } from "../../base/errors.ts";
import { removeIfPresent } from "../../base/files.ts";
import { Lease, scratchFolder } from "../../base/locks/lease.ts";
import { listNames } from "../../base/text/suggest.ts";
import { countOf, formatCount } from "../../base/text/units.ts";
import type { Stored } from "../../cache/stored.ts";
import { History } from "../../history/history.ts";
import { newRunId } from "../../history/records.ts";
import { runOnDuckDb } from "../../sql/duckdb/engine.ts";
import { openNamed, tablesOfRun } from "../../sql/run-tables.ts";
import { readQuery } from "../../sql/stage.ts";
import { vectorOf } from "../../table/frame.ts";
import { openTable, type Table } from "../../table/table.ts";
import { textAt } from "../../table/vector.ts";
import { writeTable } from "../../table/write.ts";
import { formatOf, saveTable, textOfTable } from "../../write/formats.ts";
import { moveIntoPlace } from "../../write/to-folder.ts";
import { switchFlag } from "../arguments.ts";
import type { Command } from "../command.ts";
import { columns, inert, paint, print, printJson, tell, write } from "../output.ts";

const MOST_SHOWN_ROWS = 100;

function printTables(tables: ReadonlyMap<string, readonly Stored[]>, json: boolean): void {
  const list = [...tables].map(([name, parts]) => ({ name, rows: parts.reduce((sum, { rows = 0 }) => sum + rows, 0) }));
  if (json) return printJson(list);
  print(columns(list.map(({ name, rows }) => [inert(name), countOf(rows, "row")])) || "The run has no tables.");
}

function printRows(table: Table): void {
  const shown = table.head(MOST_SHOWN_ROWS);
  const vectors = shown.names.map((name) => vectorOf(shown, name));
  const cell = (text: string | null): string => text === null ? paint("dim", "null") : inert(text).replace(/\s/g, " ");
  const rows = Array.from({ length: shown.numRows }, (_, row) => vectors.map((vector) => cell(textAt(vector, row))));
  print(columns([shown.names.map((name) => paint("bold", cell(name))), ...rows]));
  if (shown.numRows === table.numRows) return;
  tell(`The first ${shown.numRows} of ${formatCount(table.numRows)} rows. --csv, --json and --out give them all.`);
}

function printAsJson(table: Table): void {
  let separator = "[\n";
  for (const lines of textOfTable(table, "jsonl").filter(Boolean)) {
    write(Deno.stdout, separator + lines.trimEnd().replaceAll("\n", ",\n"));
    separator = ",\n";
  }
  print(table.numRows === 0 ? "[]" : "\n]");
}

export default {
  operands: ["<run-id>", "[sql]"],
  flags: {
    csv: { description: "Print every row as CSV" },
    out: { description: "Save the rows in a .parquet, .csv, .jsonl or .arrow file", takes: "FILE" },
  },
  examples: [
    "query last",
    'query last "select shop, sum(net) from orders group by shop"',
    "query 3f2a totals.sql --csv",
  ],
  async run({ operands: [id, sql], flags, json, places }) {
    using history = new History(places.home);
    const run = history.run(id);
    const tables = tablesOfRun(history.stages(run));
    if (sql === undefined) return printTables(tables, json);
    const out = flags.get("out")?.at(-1);
    const format = out === undefined ? undefined : formatOf(out);
    if (out !== undefined && !format) throw new UsageError("--out must end in .parquet, .csv, .jsonl or .arrow.");
    Deno.chdir(places.cwd);
    const query = /^\S+\.sql$/.test(sql) ? readQuery(resolve(sql)) : { text: sql };
    // With a lease, the next run sweeps up after a query that was killed.
    using lease = new Lease(places.home, newRunId());
    const scratch = scratchFolder(places.home, lease.runId);
    Deno.mkdirSync(scratch, { recursive: true });
    using _ = { [Symbol.dispose]: () => removeIfPresent(scratch) };
    const context = { scratch, signal: new AbortController().signal, threads: availableParallelism() };
    const named = openNamed(tables, query.text, places.home, scratch);
    const request = { query, tables: named, sources: {}, values: {}, columns: {} };
    const rows = await runOnDuckDb(request, { ...context, log: tell, note: tell, progress() {} }).catch((error) => {
      if (!(error instanceof QuiverError && /Table with name .* does not exist/.test(error.message))) throw error;
      const lines = error.message.split("\n").filter((line) => !line.startsWith("Did you mean"));
      const hint = `Run ${run.id} has: ${listNames([...tables.keys()]) || "no tables"}. Put an odd name in "quotes".`;
      throw new QuiverError([...lines, hint].join("\n"));
    });
    await writeTable(rows, join(scratch, "result"), {});
    const table = openTable(join(scratch, "result"));
    if (out && format) {
      await saveTable(table, join(scratch, "saved"), format);
      moveIntoPlace(join(scratch, "saved"), resolve(out));
      tell(`Saved ${countOf(table.numRows, "row")} in ${out}.`);
    } else if (json) printAsJson(table);
    else if (switchFlag(flags, "csv")) textOfTable(table, "csv").forEach((text) => write(Deno.stdout, text));
    else printRows(table);
  },
} satisfies Command;
