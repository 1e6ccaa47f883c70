import { QuiverError } from "../../base/errors.ts";
import { downloadUrl } from "./download.ts";
import { shownUrl } from "./request.ts";
import { dateValidator } from "./validators.ts";
import { LocalCopy } from "../local-copy.ts";
import { PATIENCE, type RetryOptions } from "../retry.ts";
import { countRows, withoutIds } from "./socrata-page.ts";

// The most that every version of the API serves at once.
const PAGE_ROWS = 50_000;
const PASSES = 3;
/** The portal can work on a page for over three minutes before it sends a byte. */
const STALL_MS = 10 * 60_000;

export interface SocrataQuery {
  /** The data set's `/resource/<id>.csv` address. */
  readonly resource: URL;
  /** Only the first so many rows. */
  readonly limit?: number;
  readonly appToken?: string;
}

/**
 * Mirrors a data set of a Socrata portal as a folder of CSV pages, with `progress` counting rows. The portal's
 * whole-file export cannot be resumed, while a page that has arrived need never be fetched again.
 */
export async function mirrorSocrata(
  query: SocrataQuery,
  mirrorFolder: string,
  options: RetryOptions,
): Promise<{ folder: string; rows: number }> {
  using copy = await LocalCopy.open(`${query.resource} ${query.limit ?? "all"}`, mirrorFolder, options);
  for (let pass = 0; pass < PASSES; pass++) {
    const rows = await downloadPages(query, copy, { patience: { ...PATIENCE, stallMs: STALL_MS }, ...options });
    if (rows === 0) throw new QuiverError(`${shownUrl(query.resource)} has no rows. Choose another data set.`);
    if (rows !== "changed") return { folder: copy.files, rows };
    options.log?.("The data set was updated during the download, so it starts again.");
  }
  throw new QuiverError(`${shownUrl(query.resource)} keeps changing while it is downloaded. Run again later.`);
}

async function downloadPages(
  { resource, limit, appToken }: SocrataQuery,
  copy: LocalCopy,
  { progress, ...options }: RetryOptions,
): Promise<number | "changed"> {
  const credentials: Record<string, string> = appToken ? { "x-app-token": appToken } : {};
  const pages: string[] = [];
  const versions = new Set<string>();
  let rows = 0;
  let lastId: string | undefined;
  // A server may send fewer rows than asked for, so only an empty page means the end.
  while (rows < (limit ?? Infinity)) {
    const name = `rows-${String(rows).padStart(10, "0")}.csv`;
    const url = pageUrl(resource, Math.min(PAGE_ROWS, (limit ?? Infinity) - rows), rows, lastId);
    const headers = await downloadUrl({
      ...options,
      ...{ url, copy, name, credentials },
      isWhole: (path, headers) => isWebPage(headers) || countRows(Deno.readFileSync(path)) !== undefined,
      revise: (path) => withoutIds(Deno.readFileSync(path)),
    });
    if (isWebPage(headers)) {
      copy.keepOnly(pages);
      throw new QuiverError(`${shownUrl(url)} sent a web page, not CSV. Check the address, and any proxy or login.`);
    }
    // On Socrata this is the date of the whole data set.
    const version = dateValidator(headers);
    if (version && versions.add(version).size > 1) return "changed";
    const received = countRows(Deno.readFileSync(copy.pathOf(name)));
    if (!received) break;
    if (lastId && lastId === copy.noteOf(name)) {
      throw new QuiverError(`${shownUrl(url)} sent the same page twice. Check that the address is a Socrata portal's.`);
    }
    lastId = copy.noteOf(name);
    pages.push(name);
    rows += received;
    progress?.(rows, limit);
  }
  copy.keepOnly(pages);
  return rows;
}

/** A deep offset makes the portal pass over all the rows before it, so one is used only where a page gave no ids. */
function pageUrl(resource: URL, limit: number, offset: number, lastId?: string): URL {
  const after = lastId
    ? `$where=${encodeURIComponent(`:id > '${lastId.replaceAll("'", "''")}'`)}`
    : `$offset=${offset}`;
  // The star must come first. Without an order, pages may overlap and leave rows out.
  return new URL(`?$select=*,:id&$order=:id&$limit=${limit}&${after}`, resource);
}

function isWebPage(headers: Headers): boolean {
  return headers.get("content-type")?.startsWith("text/html") ?? false;
}
