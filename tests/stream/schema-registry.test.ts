import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { MessageDecoder } from "../../lib/stream/decode/decoder.ts";
import { SchemaRegistry } from "../../lib/stream/decode/schema-registry.ts";
import { IMPATIENT } from "../support/http-server.ts";
import { framed, startSchemaRegistry } from "../support/schema-registry.ts";
import { freePort } from "../support/services.ts";
import { messageOf } from "./suite.ts";

const FIELDS = {
  id: "long",
  plan: ["null", "shop.Plan"],
  fee: ["null", { type: "bytes", logicalType: "decimal", precision: 6, scale: 2 }],
  since: { type: "int", logicalType: "date" },
  seen: ["null", { type: "long", logicalType: "timestamp-micros" }],
  either: ["int", "string"],
  tags: { type: "array", items: "string" },
};

const ENTRIES = {
  "/schemas/ids/1": {
    schema: {
      type: "record",
      name: "shop.Customer",
      fields: Object.entries(FIELDS).map(([name, type]) => ({ name, type, default: null })),
    },
    references: [{ name: "shop.Plan", subject: "plan/s", version: 2 }],
  },
  "/subjects/plan%2Fs/versions/2": { schema: { type: "enum", name: "shop.Plan", symbols: ["FREE", "PAID"] } },
  "/schemas/ids/2": { schemaType: "JSON", schema: {} },
  "/schemas/ids/3": { schemaType: "PROTOBUF", schema: "" },
};

/** Avro's binary form is written here by hand, from its specification. */
function long(value: bigint | number) {
  let rest = (BigInt(value) << 1n) ^ (BigInt(value) >> 63n);
  const bytes = [];
  for (; rest > 127; rest >>= 7n) bytes.push(Number(rest & 127n) | 128);
  return [...bytes, Number(rest)];
}

const FULL = Buffer.from([
  ...[long(9007199254740993n), long(1), long(1), long(1), long(2), [0xfb, 0x2e], long(19_723)],
  ...[long(1), long(1_704_164_645_678_000n), long(1), long(1), [0x61], long(0)],
].flat());
const SPARSE = Buffer.from([long(7), long(0), long(0), long(0), long(0), long(0), long(-5), long(0)].flat());

async function decode(address: string, values: Uint8Array[]) {
  const registry = new SchemaRegistry(address, { patience: IMPATIENT });
  const messages = values.map((value) => messageOf(value));
  await registry.learn(messages);
  await registry.learn(messages);
  const layout = { features: ["plan", "fee", "since", "seen"], label: "either", id: "id", header: [] };
  return new MessageDecoder(layout).decode(messages, registry);
}

Deno.test("Avro and JSON are read through the registry, with every digit, and the rest is named", async () => {
  await using server = await startSchemaRegistry(ENTRIES);
  const { columns, ids, deadLetters } = await decode(server.url, [
    ...[framed(1, FULL), framed(1, SPARSE), framed(2, '{"id": 8, "plan": "FREE"}')],
    ...[framed(1, FULL.subarray(0, 12)), framed(3, "\0"), framed(4, "?")],
  ]);
  assert.deepEqual(ids, ["9007199254740993", "7", "8"]);
  assert.deepEqual([columns.plan, columns.fee, columns.since, columns.seen, columns.either], [
    ["PAID", null, "FREE"],
    ["-12.34", null, null],
    ["2024-01-01", "1970-01-01", null],
    ["2024-01-02T03:04:05.678", null, null],
    ["a", -5, null],
  ]);
  assert.match(
    deadLetters.map(({ reason }) => reason).join("\n"),
    /^it does not fit its Avro schema, 1: .*\nits schema, 3, is PROTOBUF.*\nits schema, 4, is not in the registry$/,
  );
  assert.equal(server.requests.length, 5);
});

Deno.test("a registry that is away, refuses or is not one is an error, and makes no dead letters", async () => {
  await using server = await startSchemaRegistry(ENTRIES, "ann:p@ss");
  const values = [framed(1, SPARSE)];
  const loggedIn = server.url.replace("//", "//ann:p%40ss@");
  await assert.rejects(decode(`http://127.0.0.1:${freePort()}`, values), /Cannot reach/);
  await assert.rejects(decode(server.url, values), /Check SCHEMA_REGISTRY_USERNAME/);
  await assert.rejects(decode(`${loggedIn}/elsewhere`, values), /status 404 and no schema. Check --schema-registry/);
  assert.deepEqual((await decode(loggedIn, values)).ids, ["7"]);
});
