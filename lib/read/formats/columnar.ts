import { QuiverError } from "../../base/errors.ts";
import { framesOfBatches } from "../../table/arrow/frames.ts";
import { readMessages } from "../../table/arrow/messages.ts";
import type { StoredField } from "../../table/arrow/schema.ts";
import { fieldsOf, narrowed } from "../../table/cast/packed.ts";
import { type Frame, vectorOf } from "../../table/frame.ts";
import { ParquetFile } from "../../table/parquet/read.ts";
import type { Piece } from "../../table/reshape.ts";
import { readBytes } from "../../table/building/spool.ts";
import type { ShapeField } from "../../table/types/shape.ts";
import { isAllNull, type Vector, withDistinctLevels } from "../../table/vector.ts";
import { checkColumnCount } from "../limits.ts";
import { type Intake, linesFrom, type Part } from "../part.ts";
import { addRangeIndex } from "./pandas-index.ts";
import { damaged, type Input } from "./unpack.ts";

const END_OF_STREAM = "255,255,255,255,0,0,0,0";

interface Opened {
  readonly fields: readonly StoredField[];
  readonly metadata: ReadonlyMap<string, string>;
  readonly frames: Iterable<Frame> | AsyncIterable<Frame>;
}

/** Where a column goes in the part, and where the fields of a struct do. */
interface Place {
  readonly position: number;
  readonly fields: readonly Place[];
}

/** Reads Parquet and Arrow. Their columns keep their types and values. */
export async function readColumnar(input: Input, intake: Intake): Promise<void> {
  const keeps = (name: string): boolean => intake.keeps(name) || intake.keepsFieldOf(name);
  const { fields, metadata, frames } = await open(input, intake, keeps).catch((cause) => refuse(input.name, cause));
  checkColumnCount(input.name, fields.length);
  const part = intake.startPart(input.name, { decimal: ".", isTyped: true });
  const places = fields.map((field) => placeFor(field, part, intake));
  let line = 1;
  try {
    for await (const whole of frames) {
      const frame = whole.head(intake.room);
      const columns: Piece[] = [];
      // A frame has all the columns, or else just some and no name twice.
      const names = frame.names.length === fields.length ? frame.names : fields.map(({ name }) => name);
      names.forEach((name, at) => {
        if (keeps(part.names[places[at].position] || `column_${at + 1}`) && Object.hasOwn(frame.columns, name)) {
          keep(vectorOf(frame, name), places[at], columns, part, intake);
        }
      });
      part.batches.push({ length: frame.numRows, lines: linesFrom(line, frame.numRows), columns });
      intake.report.read += frame.numRows;
      line += frame.numRows;
      if (intake.room <= 0) break;
    }
  } catch (cause) {
    refuse(input.name, cause);
  }
  addRangeIndex(part, metadata.get("pandas"), intake);
}

async function open(input: Input, intake: Intake, keeps: (name: string) => boolean): Promise<Opened> {
  const path = await input.path();
  if (input.format === "parquet") {
    const file = new ParquetFile(path);
    return { fields: file.fields, metadata: file.metadata, frames: file.frames({ keeps, limit: intake.room }) };
  }
  const { schema, batches } = readMessages(path);
  if (input.format === "arrow-stream" && readBytes(path, Deno.statSync(path).size - 8, 8).join() !== END_OF_STREAM) {
    intake.report.note("The Arrow stream has no end marker, so rows may be missing", input.name);
  }
  return { ...schema, frames: framesOfBatches(schema.fields, batches) };
}

function placeFor({ name, shape }: ShapeField, part: Part, intake: Intake, parent?: number): Place {
  const position = intake.addColumn(part, name);
  [part.types[position], part.parents[position]] = [new Set(), parent];
  const fields = shape.kind === "struct" && !intake.options.literal ? shape.fields : [];
  const inner = (field: ShapeField): Place =>
    placeFor({ name: `${part.names[position]}.${field.name}`, shape: field.shape }, part, intake, position);
  return { position, fields: fields.map(inner) };
}

function keep(stored: Vector, { position, fields }: Place, columns: Piece[], part: Part, intake: Intake): void {
  const vector = stored.type === "string" ? withDistinctLevels(stored) : narrowed(stored);
  columns[position] = intake.spool.keepVector(vector);
  if (!isAllNull(vector)) part.types[position]!.add(vector.type);
  if (fields.length > 0) fieldsOf(vector)!.forEach(([, field], at) => keep(field, fields[at], columns, part, intake));
}

function refuse(file: string, cause: unknown): never {
  if (cause instanceof WebAssembly.RuntimeError) return damaged(file, new Error("a page cannot be decoded", { cause }));
  if (cause instanceof QuiverError) throw new QuiverError(`Cannot read ${file}. ${cause.message}`, { cause });
  if (!/\bNYI\b|not (yet )?(supported|implemented)|unsupported/i.test(String(cause))) return damaged(file, cause);
  throw new QuiverError(`${file} uses what this reader lacks (${cause}). Save it again with pyarrow's defaults.`, {
    cause,
  });
}
