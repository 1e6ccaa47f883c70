import { hasCode, messageOf, QuiverError, UsageError } from "../lib/base/errors.ts";
import { isLoopback, TOKEN_VARIABLE } from "./access.ts";

const SHORTEST_TOKEN = 16;

export interface Listening extends AsyncDisposable {
  readonly url: string;
  /** Requests wait until this is called. */
  answerWith(handler: (request: Request) => Response | Promise<Response>): void;
}

/** Takes the port, so that a server that cannot start fails before anything else has begun. */
export function listen(host: string, port: number, token: string | undefined): Listening {
  checkToken(host, token);
  const handler = Promise.withResolvers<Parameters<Listening["answerWith"]>[0]>();
  const stop = new AbortController();
  try {
    const options = { hostname: host, port, signal: stop.signal, onListen(): void {} };
    const server = Deno.serve(options, async (request) => (await handler.promise)(request));
    return {
      url: `http://${host.includes(":") ? `[${host}]` : host}:${server.addr.port}`,
      answerWith: handler.resolve,
      async [Symbol.asyncDispose](): Promise<void> {
        handler.resolve(() => new Response(null, { status: 503 }));
        stop.abort();
        await server.finished;
      },
    };
  } catch (cause) {
    const wayOut = "Choose another with --port, or let the system choose with --port 0.";
    const message = hasCode(cause, "EADDRINUSE") || cause instanceof Deno.errors.AddrInUse
      ? `Port ${port} is in use, perhaps by another serve. ${wayOut}`
      : `Cannot listen on ${host}, port ${port}: ${messageOf(cause)}. Check --host and --port.`;
    throw new QuiverError(message, { cause });
  }
}

export function checkToken(host: string, token: string | undefined): void {
  const wayOut =
    `Set ${TOKEN_VARIABLE} to a secret of ${SHORTEST_TOKEN} characters or more, such as from: openssl rand -hex 16`;
  if (token === undefined && !isLoopback(host)) {
    throw new UsageError(`On ${host}, other machines could start runs, so serve needs an access token. ${wayOut}`);
  }
  if (token !== undefined && token.length < SHORTEST_TOKEN) {
    throw new UsageError(`The access token is too short. ${wayOut}`);
  }
}
