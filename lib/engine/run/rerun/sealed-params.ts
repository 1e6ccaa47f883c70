/**
 * A rerun needs the query of a signed URL, and the history must not show it. So such params are kept beside it,
 * encrypted with a key that is the user's own and lies outside the home.
 */
import { createCipheriv, createDecipheriv } from "node:crypto";
import { dirname, join } from "node:path";
import { hasCode, UsageError } from "../../../base/errors.ts";
import { writeFileAtomically } from "../../../base/files.ts";
import type { Params } from "../../../dag/params.ts";

const VERSION = 1;
const CIPHER = "aes-256-gcm";

function sealedPath(home: string, runId: string): string {
  return join(home, "cache", "sealed", runId);
}

function keyPath(): string {
  return join(Deno.env.get("XDG_STATE_HOME") || join(Deno.env.get("HOME") ?? "/", ".local", "state"), "quiver", "key");
}

function ownKey(): Uint8Array {
  const path = keyPath();
  Deno.mkdirSync(dirname(path), { recursive: true });
  const draft = `${path}.${crypto.randomUUID()}`;
  Deno.writeFileSync(draft, crypto.getRandomValues(new Uint8Array(32)), { mode: 0o600 });
  try {
    // Unlike a rename, it leaves a key that is there.
    Deno.linkSync(draft, path);
  } catch (error) {
    if (!hasCode(error, "EEXIST")) throw error;
  } finally {
    Deno.removeSync(draft);
  }
  return Deno.readFileSync(path);
}

export function sealParams(home: string, runId: string, params: Params): void {
  try {
    const nonce = crypto.getRandomValues(new Uint8Array(12));
    const cipher = createCipheriv(CIPHER, ownKey(), nonce);
    const data = cipher.update(JSON.stringify(params), "utf8", "hex") + cipher.final("hex");
    const sealed = { version: VERSION, nonce: nonce.toHex(), data, tag: cipher.getAuthTag().toString("hex") };
    writeFileAtomically(sealedPath(home, runId), JSON.stringify(sealed));
  } catch {
    // The run itself needs none of this, and a rerun says what is missing.
  }
}

export function unsealParams(home: string, runId: string): Params {
  try {
    const { version, nonce, data, tag } = JSON.parse(Deno.readTextFileSync(sealedPath(home, runId)));
    if (version !== VERSION) throw new Error(`its format is version ${version}`);
    const decipher = createDecipheriv(CIPHER, Deno.readFileSync(keyPath()), Uint8Array.fromHex(nonce));
    decipher.setAuthTag(Uint8Array.fromHex(tag));
    return JSON.parse(decipher.update(data, "hex", "utf8") + decipher.final("utf8"));
  } catch (cause) {
    throw new UsageError(
      `Run ${runId} took a signed URL, whose query is kept only in ${sealedPath(home, runId)}, for the user who has ` +
        `${keyPath()} and this version of Quiver. It cannot be read. Use the run command again; finished stages are cached.`,
      { cause },
    );
  }
}
