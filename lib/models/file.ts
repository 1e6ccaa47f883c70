import { z } from "zod";
import { aligned, bytesOf } from "../base/formats/bytes.ts";
import { newerFormatError, QuiverError } from "../base/errors.ts";
import type { ModelState, NumberArray } from "../ml/estimator.ts";
import { type ModelSchema, modelSchema } from "./schema.ts";

const MAGIC = "QUIVERML";
const FORMAT = 2;
const PREAMBLE_BYTES = 16;
const ARRAY_TYPES = { Uint8Array, Uint16Array, Int32Array, Uint32Array, Float32Array, Float64Array };

type ArrayType = keyof typeof ARRAY_TYPES;

const headerSchema = z.object({
  schema: modelSchema,
  kind: z.string(),
  settings: z.record(z.string(), z.json()),
  arrays: z.array(z.object({
    name: z.string(),
    type: z.enum(Object.keys(ARRAY_TYPES) as ArrayType[]),
    length: z.int().nonnegative(),
  })),
});

export interface ModelContents {
  readonly schema: ModelSchema;
  readonly state: ModelState;
}

/** The magic word, the format and the header's length, a JSON header, then each array on an 8-byte boundary. */
export function encodeModelFile({ schema, state }: ModelContents): Uint8Array {
  const arrays = Object.entries(state.arrays);
  const header = new TextEncoder().encode(JSON.stringify({
    schema,
    kind: state.kind,
    settings: state.settings,
    arrays: arrays.map(([name, array]) => ({ name, type: array[Symbol.toStringTag], length: array.length })),
  }));
  let offset = aligned(PREAMBLE_BYTES + header.length);
  const file = new Uint8Array(arrays.reduce((size, [, array]) => size + aligned(array.byteLength), offset));
  const view = new DataView(file.buffer);
  file.set(new TextEncoder().encode(MAGIC));
  view.setUint32(8, formatFor(schema), true);
  view.setUint32(12, header.length, true);
  file.set(header, PREAMBLE_BYTES);
  for (const [, array] of arrays) {
    file.set(bytesOf(array), offset);
    offset += aligned(array.byteLength);
  }
  return file;
}

/** A reader of format 1 would ignore a threshold, a spelling of amounts or a word's position, and so predict otherwise. */
function formatFor({ label, encoders }: ModelSchema): number {
  const hasAmounts = [label, ...encoders].some((column) => "decimal" in column && column.decimal);
  const hasWords = encoders.some((encoder) => "word" in encoder);
  return hasAmounts || hasWords || (label.kind === "class" && label.threshold !== undefined) ? FORMAT : 1;
}

/** `what` names the file in errors. */
export function decodeModelFile(file: Uint8Array, what: string): ModelContents {
  if (file.length < PREAMBLE_BYTES || new TextDecoder().decode(file.subarray(0, 8)) !== MAGIC) {
    throw new QuiverError(`${what} is not a Quiver model. The \`models\` command lists the saved ones.`);
  }
  const view = new DataView(file.buffer, file.byteOffset);
  const format = view.getUint32(8, true);
  if (format > FORMAT) throw newerFormatError(what, format, FORMAT);
  try {
    return contentsOf(file, PREAMBLE_BYTES + view.getUint32(12, true));
  } catch (cause) {
    throw new QuiverError(`${what} is damaged or cut short. Copy it again, or train the model again.`, { cause });
  }
}

function contentsOf(file: Uint8Array, headerEnd: number): ModelContents {
  const text = new TextDecoder().decode(file.subarray(PREAMBLE_BYTES, headerEnd));
  const { schema, kind, settings, arrays: entries } = headerSchema.parse(JSON.parse(text));
  const arrays: Record<string, NumberArray> = {};
  let offset = aligned(headerEnd);
  for (const { name, type, length } of entries) {
    const size = length * ARRAY_TYPES[type].BYTES_PER_ELEMENT;
    if (offset + size > file.length) throw new RangeError(`The array ${name} ends after the file.`);
    arrays[name] = new ARRAY_TYPES[type](length);
    bytesOf(arrays[name]).set(file.subarray(offset, offset + size));
    offset += aligned(size);
  }
  return { schema, state: { kind, settings, arrays } };
}
