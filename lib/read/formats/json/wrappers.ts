import { QuiverError } from "../../../base/errors.ts";
import { isPlainObject } from "../../../base/json.ts";
import { listNames } from "../../../base/text/suggest.ts";
import { unusedName } from "../../../table/columns.ts";
import { orderedRecord } from "../../../table/ordered.ts";
import { headerKey } from "../../../table/text/header-key.ts";
import { wantedColumns } from "../../options.ts";
import type { Intake } from "../../part.ts";

type Fields = Record<string, unknown>;

const ROW_HOLDERS = ["data", "records", "rows", "results", "features", "value", "hits", "docs"];
/** The keys, as `headerKey` spells them, with which a server tells of a reply's pages. */
const PAGING =
  /^(.*page.*|paging|pagination|meta(data)?|(total|num|n)?(count|results|records|rows|items|found)(count)?|offset|limit|skip|.*cursor|next.*|prev.*|has(more|next)|links|odata.*)$/;
/** And those with which it tells of the rest. */
const ENVELOPE =
  /^(total|size|start|status(code)?|success|ok|code|message|msg|errors?|warnings|kind|type|object|etag|.*version|schema|fields|columns|crs|bbox|took|request(id)?|query|source.*|timestamp|(last)?(updated|generated|exported)(at|on)?)$/;
/** An order or a post does not have so many parts. */
const MANY_ROWS = 50;

/** Whether a first record tells of the pages of those after it. */
export function isPagingData(first: Fields, next: unknown): boolean {
  const keys = Object.keys(first).map(headerKey);
  if (!keys.every((key) => PAGING.test(key) || ENVELOPE.test(key))) return false;
  if (Array.isArray(next)) return next.every(isPlainObject);
  const later = new Set(isPlainObject(next) ? Object.keys(next).map(headerKey) : keys);
  const own = keys.filter((key) => !later.has(key));
  const isTelling = own.length > 1 || /^(total|next)./.test(own[0] ?? "") || Object.values(first).every(isPlainObject);
  return isTelling && own.length > keys.length / 2 && own.some((key) => PAGING.test(key)) &&
    !later.isSubsetOf(new Set(keys));
}

/** The rows in a file's only object: a server's list of records, one of pandas' layouts, or the object itself. */
export function recordsIn(document: Fields, file: string, { options, report }: Intake): readonly unknown[] {
  const entries = Object.entries(document);
  if (options.records !== undefined) return listAt(document, options.records, file);
  if (options.literal) return [document];
  const lists = entries.filter(([, list]) =>
    Array.isArray(list) && list.some((item) => isPlainObject(item) || Array.isArray(item))
  );
  const isLines = /\.(jsonl|ndjson)(\.\w+)?$/i.test(file);
  const table = splitLayout(document) ?? (lists.length === 0 && !isLines ? keyedLayout(entries) : undefined);
  if (table) return table;
  if (lists.length === 0) return entries.length === 0 ? [] : [document];
  const isHolder = (name: string): boolean => ROW_HOLDERS.includes(name.toLowerCase());
  const holder = lists.length === 1 ? lists[0] : lists.find(([name]) => isHolder(name) || name === "items");
  const besides = entries.filter((entry) => holder ? entry !== holder : !lists.includes(entry)).map(([name]) => name);
  const isEnvelope = besides.map(headerKey).every((key) => PAGING.test(key) || ENVELOPE.test(key));
  if (!holder && isEnvelope) {
    throw new QuiverError(
      `${file} holds several lists of records: ${listNames(lists.map(([name]) => name))}. Choose one with --records.`,
    );
  }
  const [name, rows] = (holder ?? lists[0]) as [string, unknown[]];
  const wanted = wantedColumns(options.wanted).flatMap(({ name, aliases = [] }) => [name, ...aliases]).map(headerKey);
  const countWanted = (fields: unknown): number =>
    Object.keys(fields ?? {}).filter((key) => wanted.includes(headerKey(key))).length;
  const isProven = isLines ? isEnvelope && isHolder(name) : isEnvelope || isHolder(name) || rows.length >= MANY_ROWS;
  const lead = countWanted(rows[0]) - countWanted(document);
  if (!holder || lead < 0 || (lead === 0 && !isProven)) {
    report.note(`Read the one object as one row (--records ${name} reads its list instead)`, file);
    return [document];
  }
  if (besides.length > 0) report.note(`Read the list "${name}" as the rows, and left out ${listNames(besides)}`, file);
  return rows;
}

function listAt(document: Fields, path: string, file: string): readonly unknown[] {
  const list = document[path] ??
    path.split(".").reduce<unknown>((part, key) => isPlainObject(part) ? part[key] : undefined, document);
  if (Array.isArray(list)) return list;
  throw new QuiverError(
    `${file} has no list "${path}". Its keys are ${listNames(Object.keys(document))}. Check --records.`,
  );
}

export function recordOf(names: readonly unknown[], cells: readonly unknown[]): Fields {
  const taken = new Set<string>();
  return orderedRecord(names.map((name, at) => [unusedName(String(name), taken), cells[at]]));
}

/** pandas' `split`. */
function splitLayout({ columns, data, index }: Fields): Fields[] | undefined {
  if (!Array.isArray(columns) || !Array.isArray(data) || !data.every(Array.isArray)) return undefined;
  return withIndex(Array.isArray(index) ? index : [], columns, data);
}

/** pandas' `index` and `columns`, and an object of equally long lists. */
function keyedLayout(entries: readonly [string, unknown][]): Fields[] | undefined {
  if (entries.length === 0 || !entries.every(([, value]) => isPlainObject(value) || Array.isArray(value))) {
    return undefined;
  }
  const inner = entries as [string, Fields][];
  const isRowNumber = (key: string): boolean => /^-?\d+$/.test(key);
  const idOf = (key: string): unknown => String(Number(key)) === key ? Number(key) : key;
  const [names, innerKeys] = [entries.map(([name]) => name), [
    ...new Set(inner.flatMap(([, cells]) => Object.keys(cells))),
  ]];
  const isByRow = entries.every(([key, row]) => isRowNumber(key) && isPlainObject(row));
  if (isByRow && !innerKeys.every((key, at) => key === String(at))) {
    return withIndex(names.map(idOf), innerKeys, inner.map(([, row]) => innerKeys.map((key) => row[key])));
  }
  const isRagged = entries.some(([, cells]) => Array.isArray(cells) && cells.length !== innerKeys.length);
  if (isRagged || !innerKeys.every(isRowNumber)) return undefined;
  return withIndex(innerKeys.map(idOf), names, innerKeys.map((row) => inner.map(([, cells]) => cells[row])));
}

/** An index that does more than count the rows becomes the first column. */
function withIndex(
  index: readonly unknown[],
  names: readonly unknown[],
  rows: readonly (readonly unknown[])[],
): Fields[] {
  if (index.every((id, at) => id === at)) return rows.map((row) => recordOf(names, row));
  const name = unusedName("index", new Set(names.map(String)));
  return rows.map((row, at) => recordOf([name, ...names], [index[at], ...row]));
}
