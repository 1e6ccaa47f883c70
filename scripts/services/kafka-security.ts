import { join } from "node:path";
import { LOOPBACK } from "./server-process.ts";
import { runTool } from "./tools.ts";

/** A listener with TLS, on which one user can log in by PLAIN or SCRAM. */
export interface SecureListener {
  readonly port: number;
  readonly username: string;
  readonly password: string;
  /** Where its self-signed certificate is written, as PEM, for clients to trust. */
  readonly certificatePath: string;
  /** A second listener, which takes only the client certificate that is written to these PEM files. */
  readonly mutual: { readonly port: number; readonly certFile: string; readonly keyFile: string };
}

const SCRAM = ["SCRAM-SHA-256", "SCRAM-SHA-512"];
const LOGIN_MODULES = "org.apache.kafka.common.security";

/** Generates a key in `folder`. Returns the broker's settings, and what formatting its log must add. */
export async function secureListenerSettings(
  { username, password, certificatePath, mutual }: SecureListener,
  folder: string,
): Promise<{ settings: Record<string, string>; formatArguments: string[] }> {
  const keystore = join(folder, "broker.p12");
  const key = ["-J-XX:TieredStopAtLevel=1", "-alias", "broker", "-keystore", keystore, "-storepass", password];
  const subject = ["-dname", "CN=localhost", "-ext", `SAN=ip:${LOOPBACK},dns:localhost`, "-startdate", "-1d"];
  await runTool("keytool", ["-genkeypair", "-keyalg", "EC", "-validity", "30", ...subject, ...key]);
  await runTool("keytool", ["-exportcert", "-rfc", "-file", certificatePath, ...key]);
  await runTool("openssl", [
    ...["req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-days", "30"],
    ...["-subj", `/CN=${username}`, "-keyout", mutual.keyFile, "-out", mutual.certFile],
  ]);
  const login = (mechanism: string): string => `listener.name.sasl_ssl.${mechanism.toLowerCase()}.sasl.jaas.config`;
  return {
    settings: {
      "ssl.keystore.type": "PKCS12",
      "ssl.keystore.location": keystore,
      "ssl.keystore.password": password,
      "ssl.truststore.type": "PEM",
      "ssl.truststore.location": mutual.certFile,
      "listener.name.ssl.ssl.client.auth": "required",
      "sasl.enabled.mechanisms": ["PLAIN", ...SCRAM].join(),
      [login("PLAIN")]: `${LOGIN_MODULES}.plain.PlainLoginModule required user_${username}="${password}";`,
      ...Object.fromEntries(SCRAM.map((name) => [login(name), `${LOGIN_MODULES}.scram.ScramLoginModule required;`])),
    },
    formatArguments: SCRAM.flatMap((name) => ["--add-scram", `${name}=[name=${username},password=${password}]`]),
  };
}
