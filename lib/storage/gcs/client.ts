import type { Storage } from "@google-cloud/storage";
import type { AuthClient } from "google-auth-library";
import { join } from "node:path";
import { QuiverError } from "../../base/errors.ts";
import { statIfPresent } from "../../base/files.ts";

/** Where Google Cloud Storage is, and who asks. */
export type GcsAccess =
  | { readonly kind: "endpoint"; readonly url: string; readonly authClient?: AuthClient }
  | { readonly kind: "key file"; readonly path: string }
  | { readonly kind: "metadata server" }
  | { readonly kind: "anonymous" };

/**
 * Left to find credentials, Google's client ends by probing the cloud metadata address. So the search is made here,
 * and that last step is taken only when asked for.
 */
export function accessFrom(env: { get(name: string): string | undefined }): GcsAccess {
  const emulator = env.get("STORAGE_EMULATOR_HOST");
  if (emulator) {
    const url = (emulator.includes("://") ? emulator : `http://${emulator}`).replace(/(\/storage\/v1)?\/*$/, "");
    return { kind: "endpoint", url };
  }
  const keyFile = env.get("GOOGLE_APPLICATION_CREDENTIALS");
  if (keyFile && !statIfPresent(keyFile)?.isFile) {
    throw new QuiverError(`GOOGLE_APPLICATION_CREDENTIALS names ${keyFile}, which is not a file. Correct or unset it.`);
  }
  if (keyFile) return { kind: "key file", path: keyFile };
  if (env.get("QUIVER_GCS_METADATA_SERVER") === "1") return { kind: "metadata server" };
  const gcloud = env.get("CLOUDSDK_CONFIG") ?? join(env.get("HOME") ?? "/", ".config", "gcloud");
  const login = join(gcloud, "application_default_credentials.json");
  return statIfPresent(login)?.isFile ? { kind: "key file", path: login } : { kind: "anonymous" };
}

export async function connect(access: GcsAccess): Promise<Storage> {
  const [{ Storage }, { PassThroughClient }] = await Promise.all([
    import("@google-cloud/storage"),
    import("google-auth-library"),
  ]);
  // Object calls use no project, but without one the client would go looking. Retries are `withRetries`'s job.
  // What the client takes to be passing, a resumable upload would report without its status.
  const common = { projectId: "quiver", retryOptions: { autoRetry: false, retryableErrorFn: () => false } };
  switch (access.kind) {
    case "endpoint": {
      const storage = new Storage({
        ...common,
        apiEndpoint: access.url,
        authClient: access.authClient ?? new PassThroughClient(),
        useAuthWithCustomEndpoint: access.authClient !== undefined,
      });
      // With STORAGE_EMULATOR_HOST set, the client leaves the API's path out.
      storage.baseUrl = `${access.url}/storage/v1`;
      return storage;
    }
    case "key file":
      return new Storage({ ...common, keyFilename: access.path });
    case "metadata server":
      return new Storage(common);
    case "anonymous":
      return new Storage({ ...common, authClient: new PassThroughClient() });
  }
}
