import { rmSync } from "node:fs";
import { join } from "node:path";
import { LOOPBACK, ServerProcess } from "../../scripts/services/server-process.ts";
import { isSparkInstalled, sparkCommand } from "../../scripts/services/spark.ts";
import { runTool } from "../../scripts/services/tools.ts";
import { testNeeding } from "./needs.ts";
import { freePort } from "./services.ts";

export interface TestCluster {
  readonly port: number;
  readonly url: string;
  /** Only a cluster that the test started has one, and may lose an executor. */
  readonly own?: { readonly token: string; readonly folder: string };
}

/** A cluster is slow to start, so all its tests are steps of one. `QUIVER_TEST_SPARK_PORT` names one that runs already. */
export function testWithSpark(name: string, fn: (t: Deno.TestContext, cluster: TestCluster) => Promise<void>) {
  testNeeding("Spark; run `deno task services spark --install-only`", isSparkInstalled(), name, async (t) => {
    const running = Number(Deno.env.get("QUIVER_TEST_SPARK_PORT"));
    const port = running || freePort();
    const url = `sc://${LOOPBACK}:${port}`;
    if (running) return await fn(t, { port, url });
    const [folder, token] = [Deno.makeTempDirSync({ prefix: "quiver-service-" }), crypto.randomUUID()];
    const server = new ServerProcess(sparkCommand({ folder, port, token, quickStart: true }));
    try {
      await server.start();
      Deno.env.set("SPARK_REMOTE", url);
      Deno.env.set("QUIVER_SPARK_TOKEN", token);
      await fn(t, { port, url, own: { token, folder } });
    } finally {
      for (const name of ["QUIVER_SPARK_TOKEN", "SPARK_REMOTE"]) Deno.env.delete(name);
      // Its executors would outlive a kill for a moment, and write into the folder.
      await server.stop("SIGTERM");
      rmSync(folder, { recursive: true, maxRetries: 10 });
    }
  });
}

/** Stands between a client and the cluster, with TLS if it has a key, and cuts the line when told to. */
export class Relay {
  readonly port = freePort();
  /** The line is cut each time that so many more bytes have come from the cluster. */
  cutEvery = Infinity;
  cuts = 0;
  readonly #listener: Deno.Listener;
  readonly #open = new Set<Deno.Conn>();

  constructor(target: number, tls?: { cert: string; key: string }) {
    const at = { hostname: LOOPBACK, port: this.port };
    const listener = this.#listener = tls ? Deno.listenTls({ ...at, ...tls, alpnProtocols: ["h2"] }) : Deno.listen(at);
    (async () => {
      for await (const near of listener) {
        this.#join(near, await Deno.connect({ hostname: LOOPBACK, port: target }));
      }
    })().catch(() => {});
  }

  async #join(near: Deno.Conn, far: Deno.Conn) {
    this.#open.add(near).add(far);
    let passed = 0;
    const meter = new TransformStream<Uint8Array<ArrayBuffer>>({
      transform: (bytes, out) => {
        if ((passed += bytes.length) < this.cutEvery) return out.enqueue(bytes);
        this.cuts++;
        out.error();
      },
    });
    await Promise.race([near.readable.pipeTo(far.writable), far.readable.pipeThrough(meter).pipeTo(near.writable)])
      .catch(() => {});
    [near, far].forEach(close);
  }

  [Symbol.dispose]() {
    [this.#listener, ...this.#open].forEach(close);
  }
}

function close(resource: { close(): void }) {
  try {
    resource.close();
  } catch {
    // Its stream has closed it.
  }
}

export async function selfSigned(folder: string, names: string) {
  const [certFile, keyFile] = ["cert", "key"].map((part) => join(folder, `${names}.${part}.pem`));
  await runTool("openssl", [
    ...["req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-days", "2"],
    ...["-subj", "/CN=localhost", "-addext", `subjectAltName=${names}`],
    ...["-addext", "basicConstraints=critical,CA:FALSE", "-keyout", keyFile, "-out", certFile],
  ]);
  return { certFile, cert: Deno.readTextFileSync(certFile), key: Deno.readTextFileSync(keyFile) };
}
