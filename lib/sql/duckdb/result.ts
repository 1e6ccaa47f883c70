/** A query's result as frames. It leaves DuckDB as Parquet, so the types that Parquet would change are converted first. */
import { QuiverError } from "../../base/errors.ts";
import type { Columns, ColumnType } from "../../table/columns.ts";
import { sqlName, sqlString } from "../../table/duckdb.ts";
import { type Frame, frameOf, vectorOf } from "../../table/frame.ts";
import { exactAt, type PackedVector, type Vector, vectorOfExact } from "../../table/vector.ts";
import type { Session } from "./session.ts";
import { smallResult } from "./small-result.ts";

export const RESULT = '"quiver result"';

const DAY_MICROS = 86_400_000_000n;

interface Export {
  readonly cell: string;
  readonly restore?: (vector: Vector) => Vector;
}

export async function exportResult(session: Session, declared: Columns): Promise<Frame | AsyncIterable<Frame>> {
  const exports = new Map<string, Export>();
  for (const [name, type] of await session.describe(RESULT)) {
    exports.set(name, await exportOf(session, name, type, declared[name]));
  }
  const numbered = [...exports.values()].map(({ cell }, at) => `${cell} as c${at}`);
  const small = await smallResult(session, `select ${numbered} from ${RESULT}`, [...exports.keys()]);
  if (small) return small;
  const path = session.newPath(".parquet");
  const cells = [...exports].map(([name, { cell }]) => `${cell} as ${sqlName(name)}`);
  await session.rows(`copy (select ${cells} from ${RESULT}) to ${sqlString(path)} (compression uncompressed)`);
  const { framesOfParquet } = await import("../../table/parquet/read.ts");
  return restored(framesOfParquet(path), exports);
}

async function exportOf(session: Session, name: string, type: string, declared?: ColumnType): Promise<Export> {
  const cell = sqlName(name);
  const holds = async (condition: string): Promise<boolean> =>
    (await session.rows(`select 1 from ${RESULT} where ${condition} limit 1`)).length > 0;
  const refusal = (fault: string): QuiverError => new QuiverError(`Column "${name}" ${fault} in the query.`);
  // A sum of whole numbers has this type, which Parquet would round to a double.
  if (/^U?HUGEINT$/.test(type)) {
    const fitting = async (other: string): Promise<boolean> =>
      !await holds(`${cell} is not null and try_cast(${cell} as ${other}) is null`);
    return {
      cell: `${cell}::${await fitting("int8") ? "int8" : await fitting("decimal(38)") ? "decimal(38)" : "text"}`,
    };
  }
  if (type === "INTERVAL") {
    const months = `12 * year(${cell}) + month(${cell})`;
    const micros = `3600000000 * hour(${cell}) + 60000000 * minute(${cell}) + microsecond(${cell})`;
    const isExact = declared !== "interval" && !await holds(`${months} <> 0`);
    return { cell: `[${months}, day(${cell}), ${micros}]`, restore: (vector) => fromParts(vector, isExact) };
  }
  if (/^(DATE|TIMESTAMP[ \w]*)$/.test(type) && await holds(`isinf(${cell})`)) {
    throw refusal("holds infinity, which is not a date. Replace it, or cast it to varchar,");
  }
  // What is quoted is a field's name or a value of an enum.
  const replaceTypes = (pattern: RegExp, by: string, text: string): string =>
    text.replace(RegExp(`"[^"]*"|'[^']*'|\\b(${pattern.source})(?=[,)[]|$)`, "g"), (all, found) => found ? by : all);
  if (replaceTypes(/INTERVAL/, "", type) !== type) throw refusal(`has the type ${type}. Cast the intervals inside it`);
  const kept = replaceTypes(
    /TIME WITH TIME ZONE|BIGNUM|BIT/,
    "VARCHAR",
    replaceTypes(/U?HUGEINT/, "DECIMAL(38)", type),
  );
  if (kept === "VARIANT" || kept === "JSON") return { cell: `${cell}::json::varchar` };
  return { cell: kept === type ? cell : `${cell}::${kept}` };
}

/** An interval without months has an exact length, and becomes a duration. */
function fromParts(parts: Vector, isExact: boolean): Vector {
  return vectorOfExact(isExact ? "duration[us]" : "interval", parts.values.length, (row) => {
    const [months, days, micros] = exactAt(parts as PackedVector, row) as bigint[];
    if (months === null) return null;
    return isExact ? days * DAY_MICROS + micros : [months, days, micros * 1000n];
  });
}

async function* restored(frames: AsyncIterable<Frame>, exports: ReadonlyMap<string, Export>): AsyncGenerator<Frame> {
  if (exports.values().every(({ restore }) => !restore)) return yield* frames;
  for await (const frame of frames) {
    const vectors = [...exports].map(([name, { restore = (same: Vector) => same }]) =>
      [name, restore(vectorOf(frame, name))] as const
    );
    yield frameOf(new Map(vectors));
  }
}
