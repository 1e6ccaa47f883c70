/** One gRPC connection to a cluster. */
import { Buffer } from "node:buffer";
import { isIP } from "node:net";
import { checkServerIdentity } from "node:tls";
import grpc from "@grpc/grpc-js";
import { QuiverError } from "../../../base/errors.ts";
import { statIfPresent } from "../../../base/files.ts";
import { type Address, AUTHORITY_VARIABLE, tokenFor } from "../address.ts";
import { type Answers, methodOf, type Reply } from "./protocol.ts";

/** Spark ends each stream after two minutes, to be reattached. One that outlasts this has gone silent. */
const STREAM_LIMIT_MS = 180_000;

export class Channel {
  readonly #client: grpc.Client;
  readonly #headers = new grpc.Metadata();

  constructor(address: Address) {
    const token = tokenFor(address);
    for (const [name, value] of Object.entries(address.headers)) this.#headers.set(name, value);
    if (token) this.#headers.set("authorization", `Bearer ${token}`);
    const host = address.target.replace(/^\[|\]?:\d+$/g, "");
    const credentials = address.isSecure
      ? grpc.credentials.createSsl(authority(), null, null, {
        checkServerIdentity: (_, proof) => checkServerIdentity(host, proof),
      })
      : grpc.credentials.createInsecure();
    this.#client = new grpc.Client(`dns:${address.target}`, credentials, {
      // gRPC would send an IP address as the server's name, which TLS forbids. The certificate is still checked for it.
      ...address.isSecure && isIP(host) && { "grpc.ssl_target_name_override": "spark.invalid" },
      "grpc.max_receive_message_length": -1,
      "grpc.service_config_disable_resolution": 1,
      "grpc.enable_http_proxy": address.isLoopback ? 0 : 1,
      // Otherwise a new channel would take over the broken connection of the last.
      "grpc.use_local_subchannel_pool": 1,
    });
  }

  ask<Name extends keyof Answers>(
    name: Name,
    request: object,
    limitMs: number,
    signal?: AbortSignal,
  ): Promise<Answers[Name]> {
    return new Promise((resolve, reject) => {
      const options = { deadline: Date.now() + limitMs };
      const cancel = (): void => call.cancel();
      const call = this.#client.makeUnaryRequest(
        ...methodOf(name),
        request,
        this.#headers,
        options,
        (error, answer) => {
          signal?.removeEventListener("abort", cancel);
          if (error) reject(error);
          else resolve(answer!);
        },
      );
      signal?.addEventListener("abort", cancel);
    });
  }

  async *stream(name: "ExecutePlan" | "ReattachExecute", request: object, signal?: AbortSignal): AsyncGenerator<Reply> {
    const options = { deadline: Date.now() + STREAM_LIMIT_MS };
    const call = this.#client.makeServerStreamRequest(...methodOf(name), request, this.#headers, options);
    const cancel = (): void => call.cancel();
    // Cancelling raises an error after the loop has stopped listening.
    call.on("error", () => {});
    signal?.addEventListener("abort", cancel);
    try {
      yield* call;
    } finally {
      signal?.removeEventListener("abort", cancel);
      cancel();
    }
  }

  close(): void {
    this.#client.close();
  }
}

function authority(): Buffer | undefined {
  const path = Deno.env.get(AUTHORITY_VARIABLE);
  if (!path) return undefined;
  if (statIfPresent(path)?.isFile) return Buffer.from(Deno.readFileSync(path));
  throw new QuiverError(`${AUTHORITY_VARIABLE} names ${path}, which is no file. Name a certificate in PEM form.`);
}
