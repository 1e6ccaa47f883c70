import { Random } from "../../../lib/base/random.ts";
import { headerKey } from "../../../lib/table/text/header-key.ts";
import { countyOf } from "../../../tasks/parking/counties.ts";
import { dataPath, resample, type Row, rowsOf } from "./exports.ts";

const [ID, COUNTY] = ["summonsnumber", "violationcounty"];

export interface Night {
  readonly name: string;
  readonly rows: readonly Row[];
  /** A quiet night may or may not be promoted, and raises no alarm. */
  readonly outcome: "promoted" | "quiet" | "held";
  readonly reason?: RegExp;
  readonly params?: object;
}

/** Exports of about `size` real tickets. They are of fiscal 2014, until the night on which the world is that of 2017. */
export async function ticketNights(size: number): Promise<Night[]> {
  const random = new Random(1);
  const [old, recent] = await Promise.all([2014, 2017].map(async (year) => {
    const rows = await rowsOf(dataPath(`parking/years/fy${year}-*.csv`));
    return rows.map((row) => renamed(row)).filter((row) => countyOf(row[COUNTY] ?? ""));
  }));
  const draw = (count = size): Row[] => resample(old, count, random);
  const only = (keep: (name: string) => boolean, rows = draw()): Row[] =>
    rows.map((row) => Object.fromEntries(Object.entries(row).filter(([name]) => keep(name))));
  const shuffled = (names: RegExp): Row[] => {
    const others = only((name) => names.test(name));
    return draw().map((row, at) => ({ ...row, ...others[at] }));
  };
  const telling = /^(issuer|street)/;
  const blank = Object.fromEntries(
    Object.keys(old[0]).filter((name) => telling.test(name)).map((name) => [name, null]),
  );
  const unnamed = only((name) => name !== ID);
  const held = (name: string, rows: Row[], reason: RegExp): Night => ({ name, rows, outcome: "held", reason });
  return [
    {
      name: "a weak first model, with no id",
      rows: unnamed,
      outcome: "promoted",
      params: { model: ["tree"], maxDepth: [2] },
    },
    { name: "the same rows reshuffled", rows: resample(unnamed, size, random), outcome: "promoted", reason: /neither/ },
    { name: "a good night", rows: draw(), outcome: "quiet" },
    held("three usable columns", only((name) => /summons|county|color|make|platetype/.test(name)), /is absent/),
    held("cut to 80 rows", draw(80), /shrank.*only \d+ held-out rows/),
    { name: "another good night", rows: draw(), outcome: "quiet" },
    held("cut to a third", draw(size / 3), /shrank/),
    held("values lost", draw().map((row, at) => at % 2 ? { ...row, ...blank } : row), /is missing/),
    held("a county lost", draw(size * 1.2).filter((row) => countyOf(row[COUNTY]!) !== "Q"), /class "Q"/),
    held("columns out of step", shuffled(telling), /far worse than the champion's recorded/),
    held("labels out of step", shuffled(/county/), /(does not beat|within chance of) the baseline/),
    { name: "real drift", rows: resample(recent, size, random), outcome: "promoted", reason: /neither/ },
    { name: "a good night after it", rows: resample(recent, size, random), outcome: "quiet" },
  ];
}

function renamed(row: Row): Row {
  return Object.fromEntries(Object.entries(row).map(([name, cell]) => [headerKey(name), cell]));
}
