import { z } from "zod";
import { messageOf, QuiverError } from "../../base/errors.ts";
import { fetchJson } from "../../storage/http/json.ts";
import { shownUrl } from "../../storage/http/request.ts";
import type { RetryOptions } from "../../storage/retry.ts";
import type { Message } from "../stream.ts";
import { REGISTRY_PASSWORD_VARIABLE, REGISTRY_USERNAME_VARIABLE } from "../variables.ts";
import { schemaIdOf } from "./binary-forms.ts";

/** The registry's own codes for a subject, version or schema that it does not have. A wrong address gives a bare 404. */
const NOT_FOUND = [40401, 40402, 40403];
/** Garbage that starts with a zero byte has a new id each time. */
const MOST_SCHEMAS = 10_000;

const entrySchema = z.object({
  schema: z.string(),
  schemaType: z.string().default("AVRO"),
  references: z.array(z.object({ subject: z.string(), version: z.number() })).default([]),
});

type Entry = z.output<typeof entrySchema>;

/** How to read the messages that carry one schema id. */
export type Framed =
  | { readonly kind: "json" }
  | { readonly kind: "avro"; readonly read: (payload: Uint8Array) => Record<string, unknown> }
  | { readonly kind: "unreadable"; readonly reason: string };

/** The schemas of a registry with Confluent's API. One that is out of reach is an error, and makes no dead letter. */
export class SchemaRegistry {
  readonly #url: URL;
  readonly #options: RetryOptions;
  readonly #schemas = new Map<number, Framed>();

  constructor(address: string, options: RetryOptions) {
    this.#url = new URL(address.replace(/\/*$/, "/"));
    this.#options = options;
  }

  /** Fetches the schemas that these messages name, each once. */
  async learn(messages: readonly Message[]): Promise<void> {
    if (this.#schemas.size > MOST_SCHEMAS) this.#schemas.clear();
    for (const { bytes } of messages) {
      const id = schemaIdOf(bytes);
      if (id !== undefined && !this.#schemas.has(id)) this.#schemas.set(id, await this.#fetch(id));
    }
  }

  get(id: number): Framed | undefined {
    return this.#schemas.get(id);
  }

  async #fetch(id: number): Promise<Framed> {
    const unreadable = (why: string): Framed => ({ kind: "unreadable", reason: `its schema, ${id}, ${why}` });
    // Ids are positive 32-bit integers, and the registry answers others with a bare 404.
    const entry = id < 2 ** 31 ? await this.#entry(`schemas/ids/${id}`) : undefined;
    if (!entry) return unreadable("is not in the registry");
    if (entry.schemaType === "JSON") return { kind: "json" };
    if (entry.schemaType !== "AVRO") return unreadable(`is ${entry.schemaType}, and Quiver reads JSON and Avro`);
    const schemas = await this.#withReferences(entry, new Set());
    const { avroReader } = await import("./avro.ts");
    try {
      return { kind: "avro", read: avroReader(schemas) };
    } catch (error) {
      return unreadable(`cannot be used: ${messageOf(error)}`);
    }
  }

  async #withReferences({ schema, references }: Entry, seen: Set<string>): Promise<string[]> {
    const schemas: string[] = [];
    for (const { subject, version } of references) {
      const path = `subjects/${encodeURIComponent(subject)}/versions/${version}?deleted=true`;
      if (seen.has(path)) continue;
      const entry = await this.#entry(path);
      if (entry) schemas.push(...await this.#withReferences(entry, seen.add(path)));
    }
    return [...schemas, schema];
  }

  async #entry(path: string): Promise<Entry | undefined> {
    const url = new URL(path, this.#url);
    const username = Deno.env.get(REGISTRY_USERNAME_VARIABLE);
    if (username) {
      url.username = encodeURIComponent(username);
      url.password = encodeURIComponent(Deno.env.get(REGISTRY_PASSWORD_VARIABLE) ?? "");
    }
    const { status, body } = await fetchJson(url, { ...this.#options, expected: [401, 403, 404] });
    if (status === 404 && NOT_FOUND.includes(Object(body).error_code)) return undefined;
    const entry = entrySchema.safeParse(body).data;
    if (entry) return entry;
    const wayOut = [401, 403].includes(status)
      ? `Check ${REGISTRY_USERNAME_VARIABLE} and ${REGISTRY_PASSWORD_VARIABLE}.`
      : "Check --schema-registry.";
    throw new QuiverError(`${shownUrl(url)} answered with status ${status} and no schema. ${wayOut}`);
  }
}
