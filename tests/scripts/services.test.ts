import assert from "node:assert/strict";
import { denoRunArguments } from "../../lib/base/installation.ts";
import { GcsStore } from "../../lib/storage/gcs/store.ts";
import { isFreePort } from "../../scripts/services/server-process.ts";
import { finished, Sandbox } from "../support/sandbox.ts";
import { testWithServices } from "../support/services.ts";

function services(args: string[], env = {}) {
  const options = { args: [...denoRunArguments("scripts/services/main"), ...args], env };
  return new Deno.Command(Deno.execPath(), { ...options, stdout: "piped", stderr: "piped" }).spawn();
}

testWithServices(["gcs", "redis"], "services says how to use what it starts, and Ctrl-C stops it all", async () => {
  await using child = services(["gcs", "redis"]);
  let said = "";
  for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
    if ((said += text).includes("Ready.")) break;
  }
  const [, url] = /STORAGE_EMULATOR_HOST=(\S+)/.exec(said)!;
  assert.ok(await new GcsStore("gs://quiver/models", { access: { kind: "endpoint", url } }).put("a", "x"));
  const ports = [...said.matchAll(/127\.0\.0\.1:(\d+)/g)].map(([, port]) => Number(port));
  assert.deepEqual(ports.map(isFreePort), [false, false]);
  child.kill("SIGINT");
  assert.equal((await child.status).code, 0);
  assert.deepEqual(ports.map(isFreePort), [true, true]);
});

Deno.test("services names each tool that is missing", async () => {
  using box = new Sandbox();
  const { code, stderr } = await finished(
    services(["--install-only"], { PATH: box.folder, QUIVER_SERVICES_CACHE: box.folder }),
  );
  assert.equal(code, 1);
  for (const tool of ["java", "go", "redis-server"]) {
    assert.match(stderr, new RegExp(`\`${tool}\` is not on the PATH. Install`));
  }
});
