import { createPrivateKey, type KeyObject, X509Certificate } from "node:crypto";
import type { ConnectionOptions } from "node:tls";
import { QuiverError } from "../../base/errors.ts";
import { KEY_PASSWORD_VARIABLE } from "../variables.ts";

/** The files are PEM, and each implies `tls`. */
export interface TlsSettings {
  readonly tls?: boolean;
  /** The authorities to trust. */
  readonly caFile?: string;
  /** The client's certificate, and any that vouch for it. */
  readonly certFile?: string;
  /** Its private key, unless `certFile` holds that too. */
  readonly keyFile?: string;
}

export function tlsOptions({ tls, caFile, certFile, keyFile }: TlsSettings): ConnectionOptions | boolean | undefined {
  if (keyFile && !certFile) throw new QuiverError("--key-file needs --cert-file, the certificate of that key.");
  if (!caFile && !certFile) return tls;
  return {
    ...caFile && { ca: [certificatesIn(caFile, "--ca-file")] },
    ...certFile && clientIdentity(certFile, keyFile ?? certFile),
  };
}

function clientIdentity(certFile: string, keyFile: string): ConnectionOptions {
  const [cert, key] = [certificatesIn(certFile, "--cert-file"), privateKeyIn(keyFile)];
  if (!new X509Certificate(cert).checkPrivateKey(key)) {
    throw new QuiverError(`The key in ${keyFile} is not that of the first certificate in ${certFile}. Give a pair.`);
  }
  return { cert, key: key.export({ type: "pkcs8", format: "pem" }) };
}

function certificatesIn(path: string, flag: string): string {
  const blocks = blocksIn(path, "CERTIFICATE");
  if (blocks.length > 0) return blocks.join("\n");
  throw new QuiverError(`${path} holds no PEM certificate. Give ${flag} a file with a "BEGIN CERTIFICATE" block.`);
}

function privateKeyIn(path: string): KeyObject {
  const [key] = blocksIn(path, "[A-Z ]*PRIVATE KEY");
  if (!key) throw new QuiverError(`${path} holds no PEM key. Give --key-file a file with a "PRIVATE KEY" block.`);
  const isEncrypted = key.includes("ENCRYPTED");
  try {
    return createPrivateKey({ key, passphrase: isEncrypted ? Deno.env.get(KEY_PASSWORD_VARIABLE) ?? "" : undefined });
  } catch (cause) {
    const wayOut = isEncrypted ? `Set ${KEY_PASSWORD_VARIABLE} to its password.` : "Export it again, as PKCS #8.";
    throw new QuiverError(`Cannot read the key in ${path}. ${wayOut}`, { cause });
  }
}

function blocksIn(path: string, kind: string): string[] {
  const text = Deno.statSync(path).isFile ? Deno.readTextFileSync(path) : "";
  return text.match(new RegExp(`-----BEGIN ${kind}-----[^]*?-----END ${kind}-----`, "g")) ?? [];
}
