/** Where the types that DuckDB guesses for a text file would change its values. */
import { sqlName, sqlString } from "../../table/duckdb.ts";
import { FAIL_GUESS, type Session } from "./session.ts";

export type Typed = readonly [column: string, type: string];

interface Doubt {
  readonly types: RegExp;
  /** An aggregate over the column's text. */
  readonly holds: (cell: string) => string;
  readonly why: string;
}

const DATED = /^(DATE|TIMESTAMP)/;
const DAY_AND_MONTH = String.raw`^\s*(\d\d?)\D(\d\d?)\D\d{4}`;
const some = (cell: string, pattern: RegExp): string => `bool_or(regexp_matches(${cell}, '${pattern.source}'))`;

const DOUBTS: readonly Doubt[] = [
  { types: /^BIGINT$/, holds: (cell) => some(cell, /^\s*-?0\w/), why: "it has leading zeros, or codes such as 0x1F" },
  {
    types: /^DOUBLE$/,
    holds: (cell) =>
      `bool_or(regexp_matches(${cell}, '^\\s*[+-]?\\d{16,}\\s*$') and
         printf('%.0f', abs(try_cast(${cell} as double))) <> trim(${cell}, ' +-'))`,
    why: "a double would round its long whole numbers",
  },
  { types: /^TIME/, holds: (cell) => some(cell, /:\d\d\.\d{6}0*[1-9]/), why: "DuckDB would drop its nanoseconds" },
  {
    types: /^TIME(STAMP)?$/,
    holds: (cell) => some(cell, /:[\d.]+ ?[+-][0:]*[1-9]/),
    why: "only some of its times have an offset, which DuckDB would drop",
  },
  {
    types: DATED,
    holds: (cell) => some(cell, /^\s*\d\d?\D\d\d?\D\d\d?(\D|$)/),
    why: "it may hold dates, but no year has four digits",
  },
  {
    types: DATED,
    holds(cell) {
      const [first, second] = [1, 2].map((at) => `try_cast(regexp_extract(${cell}, '${DAY_AND_MONTH}', ${at}) as int)`);
      // Dates with points are day first everywhere.
      return `max(greatest(${first}, ${second})) <= 12 and ${some(cell, /^\s*\d\d?[^\d.]/)}`;
    },
    why: "nothing tells whether its day or its month comes first",
  },
];

/** The columns that must stay text, each with a note. `asText` gives a query in which these columns are text. */
export async function columnsToKeepAsText(
  session: Session,
  columns: readonly Typed[],
  asText: (columns: readonly string[]) => string,
  subject: string,
): Promise<string[]> {
  const asked = columns.flatMap(([column, type]) =>
    DOUBTS.filter(({ types }) => types.test(type)).map((doubt) => ({ column, ...doubt }))
  );
  if (asked.length === 0) return [];
  const tests = asked.map(({ column, holds }) => holds(sqlName(column)));
  const from = asText([...new Set(asked.map(({ column }) => column))]);
  const [answers] = await session.rows(`select ${tests} ${from}`, subject);
  const reasons = new Map(asked.filter((_, at) => answers[at]).map(({ column, why }) => [column, why]));
  for (const [column, why] of reasons) {
    session.context.note(`${subject}Column "${column}" stays text, since ${why}. Convert it in the query.`);
  }
  return [...reasons.keys()];
}

/** A cell that fails the guess unless it is plainly of its type, and whether it takes the column as text. */
export function checkedCell([column, type]: Typed): { column: string; cell: string; isText: boolean } | undefined {
  const [name, typed] = [sqlName(column), `try_cast(${sqlName(column)} as ${type})`];
  const checked = (conditions: string[], value: string, isText = true) => {
    const cases = conditions.map((condition) => `when ${condition} then ${value}`).join(" ");
    return { column, isText, cell: `case when ${name} is null then null ${cases} else ${FAIL_GUESS} end as ${name}` };
  };
  if (type === "BIGINT" || type === "DATE") return checked([`${name} = ${typed}::varchar`], typed);
  if (type === "DOUBLE") return checked([`abs(${name}) < ${2 ** 53}`], name, false);
  if (!/^TIME(STAMP.*)?$/.test(type)) return undefined;
  const day = type === "TIME" ? "" : String.raw`\d{4}-\d\d-\d\d[T ]`;
  const zone = type.endsWith("ZONE") ? String.raw`(Z|[+-][\d:]+)?` : "Z?";
  const isPlain = `regexp_full_match(${name}, ${sqlString(String.raw`${day}[\d:]+(\.\d{1,6}0*)?${zone}`)})`;
  // The commonest form needs no regular expression, which is slow.
  return checked([`${name} like '____-__-_____:__:__'`, isPlain], `coalesce(${typed}, ${FAIL_GUESS})`);
}
