/** A few rows of common types are taken straight from DuckDB, which saves loading a Parquet reader. */
import type { DuckDBBlobValue, DuckDBValue } from "@duckdb/node-api";
import { columnOf } from "../../table/cast/packed.ts";
import type { PlainType } from "../../table/columns.ts";
import { type Frame, frameOf } from "../../table/frame.ts";
import { decodeUtf8 } from "../../table/strings.ts";
import type { Exact } from "../../table/types/packing.ts";
import type { Session } from "./session.ts";

const MOST_CELLS = 50_000;
const PLAIN: Readonly<Record<string, PlainType>> = {
  VARCHAR: "string",
  BOOLEAN: "bool",
  INTEGER: "int32",
  BIGINT: "int64",
  FLOAT: "float32",
  DOUBLE: "float64",
  DATE: "date",
};

/** The rows of `select`, whose columns are `c0`, `c1` and so on. Undefined if they are many, or of another type. */
export async function smallResult(
  session: Session,
  select: string,
  names: readonly string[],
): Promise<Frame | undefined> {
  const types = (await session.describe(select)).map(([, type]): PlainType | undefined => PLAIN[type]);
  if (types.includes(undefined)) return undefined;
  const [[rows]] = await session.rows(`select count(*) from (${select})`);
  if (Number(rows) * names.length > MOST_CELLS) return undefined;
  // The library's own decoding would drop a byte order mark.
  const cells = types.map((type, at) =>
    type === "string" ? `encode(c${at})` : type === "date" ? `c${at} - date '1970-01-01'` : `c${at}`
  );
  const columns = await session.columns(`select ${cells} from (${select})`);
  const exact = (cell: DuckDBValue): Exact =>
    typeof cell === "object" && cell !== null ? decodeUtf8((cell as DuckDBBlobValue).bytes) : cell;
  return frameOf(new Map(names.map((name, at) => [name, columnOf(types[at]!, (columns[at] ?? []).map(exact))])));
}
