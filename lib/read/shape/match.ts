import { QuiverError } from "../../base/errors.ts";
import { listNames, nearestNames } from "../../base/text/suggest.ts";
import { unusedName } from "../../table/columns.ts";
import { headerIdentity, headerKey } from "../../table/text/header-key.ts";
import { isAllNull } from "../../table/vector.ts";
import type { NamedColumn } from "../options.ts";
import type { Intake, Part } from "../part.ts";
import type { Report } from "../report.ts";
import { RowNumbers } from "./row-numbers.ts";
import { withoutStructs } from "./structs.ts";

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
export function matchColumns(
  intake: Intake,
  parts: readonly Part[],
  wanted: readonly NamedColumn[],
  report: Report,
): MatchedColumn[] {
  const { renames, options } = intake;
  const found = wanted.map((column) => ({ name: column.name, wanted: column, positions: new Map<Part, number>() }));
  const others = new Map<string, MatchedColumn>();
  const byName = new Map<string, MatchedColumn>();
  const rest = new Set<MatchedColumn>();
  const taken = new Set(wanted.map(({ name }) => name));
  const allNames = parts.flatMap(({ names }) => names);
  for (const old of renames.unused(allNames)) {
    const near = nearest(old, allNames);
    report.note(
      "No column has a name given to --columns",
      `"${old}"${near.length > 0 ? ` (nearest: ${listNames(near)})` : ""}`,
    );
  }
  const rowNumbers = new RowNumbers(options, report);
  for (const part of parts) {
    const headers = headersOf(part, intake, rowNumbers);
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
    const byIdentity = Map.groupBy(headers, ({ name }) => headerIdentity(name));
    const claimed = new Set(found.map(({ positions }) => positions.get(part)));
    for (const { name, position } of withoutStructs(part, [...left], claimed, report)) {
      // Names such as "Total" and "total" in one file are told apart by their spelling.
      const isExact = options.literal || byIdentity.get(headerIdentity(name))!.length > 1;
      const known = byName.get(name) ?? (isExact ? undefined : others.get(headerIdentity(name)));
      const column = known && !known.positions.has(part)
        ? known
        : { name: unusedName(name, taken), positions: new Map() };
      if (!others.has(headerIdentity(name))) others.set(headerIdentity(name), column);
      if (!byName.has(name)) byName.set(name, column);
      column.positions.set(part, position);
      rest.add(column);
    }
  }
  const columns = [...found.filter(({ positions }) => positions.size > 0), ...rest];
  for (const column of columns) noteSpellings(column, report);
  return columns;
}

/** Tells of headers that became one column without being asked to, by an alias or a rename. */
function noteSpellings({ name, positions }: MatchedColumn, report: Report): void {
  const files = new Map([...positions].map(([part, position]) => [part.names[position], part.file]));
  const spellings = [...files.keys()].filter((spelling) => headerKey(spelling) === headerKey(name));
  if (spellings.length > 1) report.note(`Took ${listNames(spellings)} as one column`, files.get(spellings[1])!);
}

function headersOf(part: Part, { renames, options }: Intake, rowNumbers: RowNumbers): Header[] {
  const headers = part.names.flatMap((written, position) => {
    const own = written || `column_${position + 1}`;
    const target = renames.targetOf(own, part.names);
    const pieces = part.batches.flatMap(({ columns }) => columns[position] ?? []);
    const isBlank = written === "" && !part.hints.isTyped && pieces.every((piece) => isAllNull(piece.load()));
    if (!target && !options.literal && (isBlank || rowNumbers.areAt(part, position))) return [];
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
