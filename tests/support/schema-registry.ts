import { Buffer } from "node:buffer";
import { startHttpServer } from "./http-server.ts";

/** A mock of Confluent's schema registry. `entries` are its answers by path, such as `/schemas/ids/1`. */
export function startSchemaRegistry(
  entries: Record<string, { schema: unknown; [field: string]: unknown }>,
  login?: string,
) {
  return startHttpServer(({ url, headers }, response) => {
    const answer = (status: number, body: object) => response.writeHead(status).end(JSON.stringify(body));
    const path = url!.split("?")[0];
    if (login && headers.authorization !== `Basic ${btoa(login)}`) return answer(401, { error_code: 401 });
    if (entries[path]) return answer(200, { ...entries[path], schema: JSON.stringify(entries[path].schema) });
    answer(404, { error_code: path.startsWith("/schemas/ids/") ? 40403 : 404 });
  });
}

export function framed(schemaId: number, payload: string | Uint8Array) {
  const frame = Buffer.alloc(5);
  frame.writeUInt32BE(schemaId, 1);
  return Buffer.concat([frame, Buffer.from(payload)]);
}
