import assert from "node:assert/strict";
import { VERSION } from "../../lib/base/version.ts";
import config from "../../deno.json" with { type: "json" };
import manifest from "../../package.json" with { type: "json" };

const dependencies: Record<string, string> = manifest.dependencies;

/** The dependency whose version each override has. */
const FOLLOWS: Record<string, string> = {
  "@duckdb/node-bindings-linux-x64-musl": "@duckdb/node-api",
  "@grpc/proto-loader": "protobufjs",
  "nodejs-polars-linux-x64-musl": "nodejs-polars",
};

Deno.test("every package is pinned, and the import map and the overrides repeat the versions of package.json", () => {
  const all = { ...dependencies, ...manifest.devDependencies, ...manifest.optionalDependencies };
  assert.deepEqual(Object.entries(all).filter(([, version]) => !/^\d+\.\d+\.\d+(-r\.\d+)?$/.test(version)), []);
  for (const [name, target] of Object.entries(config.imports).filter(([, target]) => !target.startsWith("./"))) {
    assert.equal(target, `npm:${name}@${dependencies[name]}`, "Add packages to package.json.");
  }
  // Google's clients need the real proto-loader, so that override must stay within gRPC.
  const { "@grpc/grpc-js": withinGrpc, ...everywhere } = manifest.overrides;
  assert.ok(!("@grpc/proto-loader" in everywhere));
  for (const [name, target] of Object.entries({ ...everywhere, ...withinGrpc })) {
    assert.ok(target.endsWith(`@${dependencies[FOLLOWS[name]]}`), name);
  }
});

Deno.test("the package has the version that the command prints, is built by its own Deno, and is private", () => {
  assert.equal(manifest.version, VERSION);
  assert.ok(manifest.scripts.prepare.includes(`deno@${manifest.optionalDependencies.deno} `));
  assert.equal(manifest.private, true);
});

Deno.test("the lock file names no registry", () => {
  assert.doesNotMatch(Deno.readTextFileSync(new URL("../../deno.lock", import.meta.url)), /https?:\/\//);
});
