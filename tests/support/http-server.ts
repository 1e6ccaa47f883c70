import { Buffer } from "node:buffer";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";

/** A server on loopback that can misbehave in ways that `Deno.serve` cannot. It keeps the requests that it got. */
export async function startHttpServer(handle: (request: IncomingMessage, response: ServerResponse) => unknown) {
  const requests: IncomingMessage[] = [];
  const server = createServer((request, response) => {
    requests.push(request);
    handle(request, response);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests,
    async [Symbol.asyncDispose]() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}

/** Sends the first bytes of a body and drops the connection. */
export function cutAfter(response: ServerResponse, body: string | Uint8Array, bytes: number) {
  response.write(Buffer.from(body).subarray(0, bytes), () => response.destroy());
}

/** Retries without the waits. */
export const IMPATIENT = { tries: 4, backoffMs: 1, stallMs: 60_000 };
