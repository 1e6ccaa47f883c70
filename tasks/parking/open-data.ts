import { QuiverError, task, value } from "quiver";
import { countOf } from "quiver/text";
import { downloadSocrata } from "quiver/web";
import { z } from "zod";

const SCHEME = "nyc-open-data:";
const PORTAL = "https://data.cityofnewyork.us";

/** The ids of "Parking Violations Issued", by fiscal year. */
const DATA_SETS = new Map([
  ["2014", "jt7v-77mi"],
  ["2015", "c284-tqph"],
  ["2016", "kiv2-tbus"],
  ["2017", "2bnn-yakx"],
  ["2018", "a5td-mswe"],
  ["2019", "faiq-9dfq"],
  ["2020", "p7t3-5i9s"],
  ["2021", "kvfd-bves"],
  ["2022", "7mxj-7a6y"],
  ["2023", "869v-vr48"],
  ["2024", "8zf9-spf8"],
  ["2025", "m5vz-tzqv"],
  ["2026", "9mwx-gamw"],
  ["current", "pvqr-7yc4"],
]);

export function isOpenDataSource(source: string): boolean {
  return source.startsWith(SCHEME);
}

/**
 * Mirrors `nyc-open-data:<fiscal year>` and outputs its local folder, for a `source()` input. It asks the portal on
 * every run; what takes the folder is keyed on its contents, and stays cached while they stay the same.
 */
export const downloadOpenData = task({
  inputs: { source: value(z.string()), limit: value(z.number().int().positive().optional()) },
  output: value(z.string()),
  cache: false,
  env: ["NYC_OPEN_DATA_URL"],
  secrets: ["NYC_OPEN_DATA_APP_TOKEN"],
  async run({ source, limit }, context): Promise<string> {
    const query = { resource: resourceOf(source), limit, appToken: Deno.env.get("NYC_OPEN_DATA_APP_TOKEN") };
    const { folder, rows } = await downloadSocrata(query, context);
    context.note(
      `${source} gave ${rows === limit ? "its first " : ""}${countOf(rows, "ticket")} (NYC Department of Finance).`,
    );
    return folder;
  },
});

function resourceOf(source: string): URL {
  const id = DATA_SETS.get(source.slice(SCHEME.length));
  if (!id) {
    const years = [...DATA_SETS.keys()].join(", ");
    throw new QuiverError(`${source} names no fiscal year of parking tickets. After ${SCHEME} write one of ${years}.`);
  }
  const portal = Deno.env.get("NYC_OPEN_DATA_URL") || PORTAL;
  const resource = URL.parse(`${portal.replace(/\/+$/, "")}/resource/${id}.csv`);
  if (resource?.protocol.startsWith("http")) return resource;
  throw new QuiverError(`NYC_OPEN_DATA_URL is not a web address. Write it like ${PORTAL}.`);
}
