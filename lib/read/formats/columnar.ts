import { Buffer } from "node:buffer";
import { removeIfPresent } from "../../base/files.ts";
import { arrow } from "../../table/arrow/library.ts";
import { vectorOf } from "../../table/frame.ts";
import { type Flatten, sinkQuery } from "../../table/from-polars.ts";
import { type LazyDataFrame, literalPath, polars } from "../../table/polars.ts";
import { openTable } from "../../table/table.ts";
import { withDistinctLevels } from "../../table/vector.ts";
import { checkColumnCount } from "../limits.ts";
import { addColumnName, type Intake } from "../part.ts";
import { damaged, type Input } from "./unpack.ts";

/** Reads Parquet and Arrow through Polars, which knows their codecs. Their columns keep their types. */
export async function readColumnar(input: Input, intake: Intake): Promise<void> {
  const decoded = Deno.makeTempFileSync({ suffix: ".arrow" });
  try {
    const unread = await decode(input, decoded, intake).catch((cause) => damaged(input.name, cause));
    const table = openTable(decoded);
    const names = Object.keys(table.columns);
    const part = intake.startPart(input.name, { decimal: "." });
    for (const name of [...names, ...unread]) addColumnName(part, name);
    let line = 1;
    for (const batch of table.batches()) {
      const length = batch.numRows;
      const columns = names.map((name) => {
        const vector = vectorOf(batch, name);
        return intake.keepCleaned(vector.type === "string" ? withDistinctLevels(vector) : vector);
      });
      part.batches.push({ length, lines: linesFrom(line, length), columns });
      intake.report.read += length;
      line += length;
    }
  } finally {
    removeIfPresent(decoded);
  }
}

/** Writes the columns that are worth keeping to `target`, and returns the names of the others. */
async function decode(input: Input, target: string, intake: Intake): Promise<string[]> {
  const pl = polars();
  const query = scan(input.format, await input.path());
  const { columns } = query;
  checkColumnCount(input.name, columns.length);
  // The first is always read, for the number of rows.
  const isKept = (name: string, index: number): boolean => index === 0 || intake.keeps(name);
  const kept = query.select(...columns.flatMap((name, index) => isKept(name, index) ? [pl.nth(index)] : []));
  const flatten: Flatten = (column, { name, type }) => {
    const { DataType } = arrow();
    // As text, an integer gets the type that its size calls for.
    if (DataType.isInt(type) || DataType.isBinary(type) || DataType.isLargeBinary(type)) {
      return [column.cast(pl.String, false)];
    }
    if (DataType.isStruct(type)) {
      return type.children.map((child) => column.struct.field(child.name).alias(`${name}.${child.name}`));
    }
    intake.report.note(`Left out the column "${name}", which holds lists`, input.name);
    return [];
  };
  await sinkQuery(Number.isFinite(intake.room) ? kept.head(intake.room) : kept, target, flatten);
  return columns.filter((name, index) => !isKept(name, index));
}

function scan(format: Input["format"], path: string): LazyDataFrame {
  const pl = polars();
  if (format === "parquet") return pl.scanParquet(path, { glob: false, hivePartitioning: false });
  return format === "arrow"
    ? pl.scanIPC(literalPath(path))
    : pl.readIPCStream(Buffer.from(Deno.readFileSync(path))).lazy();
}

function linesFrom(first: number, length: number): () => Int32Array {
  return () => new Int32Array(length).map((_, row) => first + row);
}
