import { unescape } from "node:querystring";
import { QuiverError } from "../../base/errors.ts";
import { statIfPresent } from "../../base/files.ts";
import { downloadUrl } from "./download.ts";
import { LocalCopy } from "../local-copy.ts";
import type { RetryOptions } from "../retry.ts";
import { secretHeadersFor } from "./source-headers.ts";
import { isSafeName } from "../store.ts";

const LONGEST_NAME_BYTES = 255;

/** Mirrors the one file at an HTTP or HTTPS address. */
export async function mirrorUrl(source: string, mirrorFolder: string, options: RetryOptions): Promise<string> {
  const url = URL.parse(source);
  if (!url) throw new QuiverError("The source is not a valid URL. Write it like https://example.com/data.csv.");
  const name = fileNameOf(url);
  const credentials = secretHeadersFor(url);
  using copy = await LocalCopy.open(url.href, mirrorFolder, options);
  try {
    await downloadUrl({ ...options, url, copy, name, credentials });
  } catch (error) {
    // An earlier copy may be stale, so using it is the user's decision.
    if (!(error instanceof QuiverError) || !statIfPresent(copy.pathOf(name))) throw error;
    throw new QuiverError(`${error.message} To use the earlier download, give ${copy.pathOf(name)} as the source.`);
  }
  return copy.pathOf(name);
}

function fileNameOf({ pathname }: URL): string {
  const name = unescape(pathname.slice(pathname.lastIndexOf("/") + 1)).replaceAll("/", "_");
  return isSafeName(name) && new TextEncoder().encode(name).length <= LONGEST_NAME_BYTES ? name : "download";
}
