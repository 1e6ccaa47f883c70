import { isPlainObject } from "../base/json.ts";
import type { Manifest } from "../cache/manifest.ts";
import { describeChanges } from "../cache/reasons.ts";
import { readDifferences } from "../cache/reads/differences.ts";
import { openCacheIndex } from "../cache/schema.ts";
import type { History } from "./history.ts";
import { manifestOf } from "./manifests.ts";
import type { RunRecord, StageRecord } from "./records.ts";

/** A named thing in two runs. Either may lack it. */
export interface Pair<Value = unknown> {
  readonly name: string;
  readonly before?: Value;
  readonly after?: Value;
}

export interface Change {
  readonly text: string;
  readonly stages: readonly string[];
}

export interface Comparison {
  readonly params: readonly Pair[];
  readonly results: readonly Pair[];
  readonly metrics: readonly Pair[];
  readonly stages: readonly Pair<StageRecord>[];
  readonly code: readonly Change[];
  readonly data: readonly Change[];
  /** Stages that differ for a reason that is not on record. */
  readonly unexplained: readonly string[];
}

export function compareRuns(history: History, before: RunRecord, after: RunRecord): Comparison {
  const pairs = <Value>(entries: (run: RunRecord) => [string, Value][]): Pair<Value>[] => {
    const [was, is] = [before, after].map((run) => new Map(entries(run)));
    return [...new Set([...is.keys(), ...was.keys()])].map((name) => ({
      name,
      before: was.get(name),
      after: is.get(name),
    }));
  };
  const records = new Map([before, after].map((run) => [run, history.stages(run)]));
  const stages = pairs((run) => records.get(run)!.map((stage) => [stage.name, stage]));
  return {
    params: pairs(({ params }) => Object.entries(params)),
    results: pairs(({ results }) => results === null ? [] : leavesOf(results, "")),
    metrics: pairs((run) =>
      records.get(run)!.flatMap(({ name, metrics = {} }) =>
        Object.entries(metrics).map(([metric, value]): [string, unknown] => [`${name}: ${metric}`, value])
      )
    ),
    stages,
    ...changesIn(history, stages),
  };
}

/** The stage's outputs have other bytes. Undefined unless it has outputs in both runs. */
export function outputChanged({ before, after }: Pair<StageRecord>): boolean | undefined {
  const [was, is] = [before, after].map((stage) => Object.values(stage?.outputs ?? {}).map(({ hash }) => hash).join());
  return was && is ? was !== is : undefined;
}

function leavesOf(value: unknown, path: string): [string, unknown][] {
  if (!isPlainObject(value)) return [[path || "result", value]];
  // A stored output's path is only its hash.
  const isOutput = typeof value.path === "string" && value.path.includes("/cache/objects/");
  return Object.entries(value).filter(([name]) => !isOutput || name !== "path")
    .flatMap(([name, part]) => leavesOf(part, path ? `${path}.${name}` : name));
}

function changesIn(
  history: History,
  stages: readonly Pair<StageRecord>[],
): Pick<Comparison, "code" | "data" | "unexplained"> {
  const [code, data] = [new Map<string, string[]>(), new Map<string, string[]>()];
  const unexplained: string[] = [];
  using cleanUp = new DisposableStack();
  const index = cleanUp.adopt(openCacheIndex(history.home), (database) => database.close());
  for (const { name, before, after } of stages) {
    const note = (into: typeof code, text: string): number => into.getOrInsert(text, []).push(name);
    if (!before || !after) {
      const isItem = (before ?? after)!.parent !== undefined;
      note(isItem ? data : code, `${isItem ? "item" : "stage"} ${after ? "added" : "removed"}`);
    }
    if (before?.entry && after?.entry && before.entry !== after.entry) {
      const reads = readDifferences(index, before.entry, after.entry);
      for (const text of new Set(reads)) note(data, text);
      if (!reads && before.key === after.key && outputChanged({ name, before, after })) unexplained.push(name);
    }
    if (!before?.key || !after?.key || before.key === after.key) continue;
    const [was, is] = [before.key, after.key].map((key) => manifestOf(history.database, key));
    if (!was || !is) {
      unexplained.push(name);
      continue;
    }
    const changesTo = (manifest: Manifest): string[] =>
      describeChanges({ manifest: was, params: {} }, { manifest, params: {} });
    for (const text of changesTo({ ...was, code: is.code })) note(code, text);
    for (const text of changesTo({ ...is, code: was.code })) note(data, text);
  }
  const listed = (changes: typeof code): Change[] => [...changes].map(([text, stages]) => ({ text, stages }));
  return { code: listed(code), data: listed(data), unexplained };
}
