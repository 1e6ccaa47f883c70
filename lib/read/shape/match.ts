import { QuiverError } from "../../base/errors.ts";
import { listNames, nearestNames } from "../../base/suggest.ts";
import { headerKey } from "../../table/text/header-key.ts";
import { isAllNull, textAt } from "../../table/vector.ts";
import type { NamedColumn } from "../options.ts";
import type { Intake, Part } from "../part.ts";
import type { Report } from "../report.ts";

/** What pandas, R and Spark call the row numbers that they save. */
const INDEX_NAME = /^(|Unnamed: 0(\.\d+)?|\.\.\.1|__index_level_0__)$/;

/** A column of the result, and its position in each part that has it. */
export interface MatchedColumn {
  readonly name: string;
  readonly wanted?: NamedColumn;
  readonly positions: Map<Part, number>;
}

interface Header {
  readonly name: string;
  readonly key: string;
  readonly position: number;
  readonly isRenamed: boolean;
}

/** Lines up the columns of all parts: the wanted ones first, then the others as they first appear. */
export function matchColumns(intake: Intake, wanted: readonly NamedColumn[], report: Report): MatchedColumn[] {
  const { parts, renames, options } = intake;
  const found = wanted.map((column) => ({ name: column.name, wanted: column, positions: new Map<Part, number>() }));
  const others = new Map<string, MatchedColumn>();
  const taken = new Set(wanted.map(({ name }) => name));
  const allNames = parts.flatMap(({ names }) => names);
  for (const old of renames.unused(allNames)) {
    const near = nearest(old, allNames);
    report.note(
      "No column has a name given to --columns",
      `"${old}"${near.length > 0 ? ` (nearest: ${listNames(near)})` : ""}`,
    );
  }
  for (const part of parts) {
    const headers = headersOf(part, intake, report);
    const left = new Set(headers);
    for (const { wanted: column, positions } of found) {
      const header = findHeader(part.file, column, [...left]);
      if (header) positions.set(part, header.position);
      else if (!column.optional) {
        throw missingColumn(
          part.file,
          column,
          [...left].map(({ name }) => name),
          headers.length,
        );
      }
      if (header) left.delete(header);
    }
    if (options.others === "drop") continue;
    const byKey = Map.groupBy(headers, ({ key }) => key);
    for (const { name, key, position } of left) {
      // Names such as "price $" and "price €" in one file are told apart by their spelling.
      const identity = byKey.get(key)!.length > 1 ? `${key} ${name}` : key;
      if (!others.has(identity)) others.set(identity, { name: unusedName(name, taken), positions: new Map() });
      others.get(identity)!.positions.set(part, position);
    }
  }
  return [...found.filter(({ positions }) => positions.size > 0), ...others.values()];
}

function headersOf(part: Part, { renames, options }: Intake, report: Report): Header[] {
  const firstNamed = part.names.findIndex((name) => name !== "");
  const headers = part.names.flatMap((written, position) => {
    const own = written || `column_${position + 1}`;
    const target = renames.targetOf(own, part.names);
    const pieces = part.batches.flatMap(({ columns }) => columns[position] ?? []);
    if (!target && written === "" && pieces.every((piece) => isAllNull(piece.load()))) return [];
    if (!target && INDEX_NAME.test(written) && (written !== "" || position < firstNamed) && pieces.length > 0) {
      const first = pieces[0].load();
      const rows = Array.from({ length: Math.min(first.values.length, 100) }, (_, row) => textAt(first, row));
      if (rows.every((text) => /^\d+$/.test(text ?? ""))) {
        if (options.others !== "drop") report.note("Left out the column of row numbers in these files", part.file);
        return [];
      }
    }
    return [{ name: target ?? own, key: headerKey(target ?? own), position, isRenamed: target !== undefined }];
  });
  // A column that was renamed to another's name takes its place.
  const targets = new Set(headers.filter(({ isRenamed }) => isRenamed).map(({ key }) => key));
  return headers.map((header) =>
    targets.has(header.key) && !header.isRenamed
      ? { ...header, name: `${header.name}_2`, key: `${header.key}2` }
      : header
  );
}

function findHeader(file: string, { name, aliases = [] }: NamedColumn, headers: readonly Header[]): Header | undefined {
  for (const spelling of [name, ...aliases]) {
    const key = headerKey(spelling);
    const matches = headers.filter((header) => header.key === key);
    const exact = matches.filter((header) => header.name === spelling);
    if (matches.length === 1 || exact.length === 1) return exact[0] ?? matches[0];
    if (matches.length === 0) continue;
    throw new QuiverError(
      `${file} has several columns that could be "${name}": ${listNames(matches.map((header) => header.name))}. ` +
        `Choose one with --columns "${matches[0].name}=${name}".`,
    );
  }
}

function missingColumn(
  file: string,
  { name, aliases = [] }: NamedColumn,
  unclaimed: string[],
  count: number,
): QuiverError {
  const near = [...new Set([name, ...aliases].flatMap((spelling) => nearest(spelling, unclaimed)))].slice(0, 3);
  const known = near.length > 0
    ? `The nearest are ${listNames(near)}.`
    : `Its other columns are ${listNames(unclaimed)}.`;
  const otherWay = count === 1
    ? " It has only one column: if that is wrong, give --delimiter."
    : near.length === 0
    ? " If the file has no header, name its columns with --header."
    : "";
  return new QuiverError(
    `${file} has no column "${name}". ${known} Rename one with --columns "${near[0] ?? "old"}=${name}".${otherWay}`,
  );
}

function nearest(name: string, known: readonly string[]): string[] {
  const byKey = new Map(known.map((other) => [headerKey(other), other]));
  const key = headerKey(name);
  const contained = [...byKey.keys()].filter((other) => other.length >= 4 && key.includes(other));
  return [...new Set([...nearestNames(key, byKey.keys()), ...contained])].map((other) => byKey.get(other)!);
}

function unusedName(name: string, taken: Set<string>): string {
  let unique = name;
  for (let copy = 2; taken.has(unique); copy++) unique = `${name}_${copy}`;
  taken.add(unique);
  return unique;
}
