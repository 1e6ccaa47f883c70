import type { Buffer } from "node:buffer";
import avro from "avsc";
import { isPlainObject } from "../../base/json.ts";
import { DAY_MS } from "../../table/text/day.ts";
import { decimalText } from "../../table/text/decimals.ts";
import { bufferOf, hexOf } from "../bytes.ts";

/** The parts of a schema that say how to show a value. avsc's types do not keep them. */
interface Declared {
  readonly type?: unknown;
  readonly name?: string;
  readonly logicalType?: string;
  readonly scale?: number;
  readonly fields?: readonly Declared[];
}

type Convert = (value: never, declared: Declared) => string;

const moment = (perMs: number): Convert => (count: number | string) =>
  new Date(Math.floor(Number(count) / perMs)).toISOString().replace(/(\.000)?Z$/, "");
const clock = (perMs: number): Convert => (count: number) => new Date(count / perMs).toISOString().slice(11, 19);

/** Each becomes the text that a JSON message would hold. */
const LOGICAL_TYPES = new Map<string | undefined, Convert>([
  ["date", (days: number) => new Date(days * DAY_MS).toISOString().slice(0, 10)],
  ["time-millis", clock(1)],
  ["time-micros", clock(1e3)],
  ...["timestamp", "local-timestamp"].flatMap((
    kind,
  ): [string, Convert][] => [[`${kind}-millis`, moment(1)], [`${kind}-micros`, moment(1e3)], [
    `${kind}-nanos`,
    moment(1e6),
  ]]),
  ["decimal", (bytes: Buffer, { scale = 0 }) => decimalText(signedIn(bytes), scale)],
]);

/** avsc's own refuses what a number cannot hold exactly, as many ids are. Those become their digits. */
const EXACT_LONG = avro.types.LongType.__with({
  fromBuffer(bytes: Buffer): number | string {
    const long = bytes.readBigInt64LE();
    return Number.isSafeInteger(Number(long)) ? Number(long) : String(long);
  },
  toBuffer: (long: number) => bufferOf(new Uint8Array(BigInt64Array.of(BigInt(long)).buffer)),
  fromJSON: Number,
  toJSON: Number,
  isValid: (long: unknown) => typeof long === "number" || typeof long === "string",
  compare: (a: number, b: number) => Math.sign(a - b),
});

/** A reader of records. `schemas` are JSON: those that are referred to, and last the record's own. */
export function avroReader(schemas: readonly string[]): (payload: Uint8Array) => Record<string, unknown> {
  const named = new Map<string, Declared>();
  const typeHook = (schema: unknown): avro.Type | undefined => {
    const declared: Declared = isPlainObject(schema) ? schema : { type: schema };
    if (declared.name) named.set(shortName(declared.name), declared);
    return declared.type === "long" ? EXACT_LONG : undefined;
  };
  // Defaults serve readers with another schema, and avsc refuses some that registries accept.
  const parsed = schemas.map((text) => JSON.parse(text, (name, value) => name === "default" ? undefined : value));
  const options = { registry: {}, wrapUnions: true, typeHook };
  const type = parsed.map((schema) => avro.Type.forSchema(schema, options)).at(-1);
  if (!(type instanceof avro.types.RecordType)) throw new Error("it is not a record");
  const { fields }: Declared = named.get(shortName(type.name ?? "")) ?? parsed.at(-1);
  const readers = fields!.map((field) => [field.name!, cellReader(field.type, named)] as const);
  return (payload) => {
    const record = type.fromBuffer(bufferOf(payload));
    return Object.fromEntries(readers.map(([name, read]) => [name, read(record[name])]));
  };
}

function cellReader(schema: unknown, named: ReadonlyMap<string, Declared>): (value: unknown) => unknown {
  if (Array.isArray(schema)) {
    const branches = new Map(
      schema.map((branch) => [shortName(branch.name ?? branch.type ?? branch), cellReader(branch, named)]),
    );
    return (wrapped) => {
      if (wrapped === null) return null;
      const [[branch, value]] = Object.entries(wrapped as object);
      return branches.get(shortName(branch))!(value);
    };
  }
  const declared = typeof schema === "string" ? named.get(shortName(schema)) ?? {} : schema as Declared;
  const convert = LOGICAL_TYPES.get(declared.logicalType);
  if (convert) return (value) => convert(value as never, declared);
  return (value) => value instanceof Uint8Array ? `0x${hexOf(value)}` : value;
}

function shortName(name: string): string {
  return name.slice(name.lastIndexOf(".") + 1);
}

function signedIn(bytes: Buffer): bigint {
  return BigInt.asIntN(8 * bytes.length, BigInt(`0x0${hexOf(bytes)}`));
}
