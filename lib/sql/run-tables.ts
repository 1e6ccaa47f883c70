/** A run's table outputs, under the names by which a query knows them. */
import { QuiverError } from "../base/errors.ts";
import { openStoredTable } from "../cache/open-table.ts";
import { isRemoved, objectPath, type Stored } from "../cache/stored.ts";
import type { StageRecord } from "../history/records.ts";
import type { Table } from "../table/table.ts";
import { tokensOf } from "./tokens.ts";

/** `stage`, or `stage.output` where it has several. A mapped stage has its items' rows, one after another. */
export function tablesOfRun(stages: readonly StageRecord[]): Map<string, Stored[]> {
  const tables = new Map<string, Stored[]>();
  for (const { name, parent, outputs = {} } of stages) {
    const own = Object.entries(outputs).filter(([, { kind }]) => kind === "table");
    for (const stage of new Set([name, parent ? name.replace(/\[.*\]/, "") : name])) {
      for (const [at, [output, stored]] of own.entries()) {
        const names = [...at === 0 ? [stage] : [], ...output ? [`${stage}.${output}`] : []];
        for (const table of names) tables.getOrInsert(table, []).push(stored);
      }
    }
  }
  return tables;
}

/** Opens those that a query names. */
export function openNamed(
  tables: ReadonlyMap<string, Stored[]>,
  query: string,
  home: string,
  scratch: string,
): Record<string, Table[]> {
  const words = tokensOf(query).filter(({ kind }) => kind !== "parameter").map(({ text }) => text.toLowerCase());
  const spellings = new Set(words.flatMap((word, at) => [word, words.slice(at, at + 3).join("")]));
  const open = (name: string, stored: Stored): Table => {
    if (!isRemoved(home, stored)) return openStoredTable(objectPath(home, stored), scratch);
    throw new QuiverError(`The table of "${name}" was removed from the cache. Run its workflow to make it again.`);
  };
  const named = [...tables].filter(([name]) => spellings.has(name.toLowerCase()));
  return Object.fromEntries(named.map(([name, parts]) => [name, parts.map((stored) => open(name, stored))]));
}
