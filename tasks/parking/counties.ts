export const COUNTIES = ["BX", "K", "NY", "Q", "R"] as const;

export type County = typeof COUNTIES[number];

const SPELLINGS: Readonly<Record<County, readonly string[]>> = {
  BX: ["BX", "BRONX", "THE BRONX"],
  K: ["K", "BK", "KINGS", "BROOKLYN", "BROOK"],
  NY: ["NY", "MN", "MAN", "NEW Y", "NEW YORK", "MANHATTAN", "MANHA"],
  Q: ["Q", "QN", "QNS", "QUEEN", "QUEENS"],
  R: ["R", "ST", "RICH", "RICHM", "RICHMOND", "STATEN ISLAND"],
};

/** Each upper-case spelling and the county that it stands for. */
export const COUNTY_SPELLINGS: Readonly<Record<string, County>> = Object.fromEntries(
  COUNTIES.flatMap((county) => SPELLINGS[county].map((spelling) => [spelling, county])),
);

/** The county that a cell names, in any letter case; none for a blank or unknown one. */
export function countyOf(cell: string): County | undefined {
  const spelling = cell.trim().toUpperCase().replace(/\s+/g, " ");
  return COUNTIES.find((county) => SPELLINGS[county].includes(spelling));
}
