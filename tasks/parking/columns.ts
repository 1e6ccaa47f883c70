import type { Frame } from "quiver";
import { didYouMean, nameKey } from "quiver/text";

export const SUMMONS = "summons_number";
export const COUNTY = "violation_county";
export const ISSUE_DATE = "issue_date";

export const DEFAULT_STREETS: readonly string[] = ["34510", "10030", "34050"];

/** The header of the city's CSV download. */
export const PUBLISHED_COLUMNS: readonly string[] = `
  Summons Number, Plate ID, Registration State, Plate Type, Issue Date, Violation Code, Vehicle Body Type,
  Vehicle Make, Issuing Agency, Street Code1, Street Code2, Street Code3, Vehicle Expiration Date,
  Violation Location, Violation Precinct, Issuer Precinct, Issuer Code, Issuer Command, Issuer Squad,
  Violation Time, Time First Observed, Violation County, Violation In Front Of Or Opposite, House Number,
  Street Name, Intersecting Street, Date First Observed, Law Section, Sub Division, Violation Legal Code,
  Days Parking In Effect, From Hours In Effect, To Hours In Effect, Vehicle Color, Unregistered Vehicle?,
  Vehicle Year, Meter Number, Feet From Curb, Violation Post Code, Violation Description,
  No Standing or Stopping Violation, Hydrant Violation, Double Parking Violation
`.trim().split(/,\s+/);

/** The name that the city's API gives a published column, and that it has in every ticket table. */
export function apiName(published: string): string {
  return published.toLowerCase().replace("?", "").replaceAll(" ", "_");
}

/** Says that the tickets lack a column and what to do, as the end of a sentence. */
export function absentColumn(name: string, tickets: Frame): string {
  const published = PUBLISHED_COLUMNS.map(apiName);
  const hint = didYouMean(name, Object.keys(tickets.columns).filter((column) => !published.includes(column)));
  return `the source has no column "${name}".${hint} If it has another name, add --columns <name>=${name}.`;
}

/** Patterns over `nameKey`s. They also catch the columns that people add when they geocode tickets. */
const NEVER_FEATURES: readonly (readonly [RegExp, string])[] = [
  [/^summons/, "identifies the ticket"],
  [/^(licen[cs]e)?plate(id|number|no)?$/, "identifies the vehicle"],
  [/^(x|id|index|level\d|row(id|num|number|names?)?|unnamed\d*|objectid|c0)$/, "numbers the rows"],
  [/precinct|^pct$/, "gives the county away: each precinct lies in one county"],
  [/^violationlocation/, "gives the county away: it is the precinct again"],
  [/county|boro/, "gives the county away: it names it"],
  [
    /latitude|longitude|^(lat|lon|lng|long|latl(on|ng|ong)|[xy]coord.*|location\d?|point|(the)?geom(etry)?)$/,
    "gives the county away: it is a geocoded position",
  ],
  [
    /^(community|council|census|computedregion|zip|postalcode|postcode|neighbou?rhood)|^(bin|bbl|nta(code|name)?)\d*$/,
    "gives the county away: it is a geocoded area",
  ],
];

/** Why a column must not be a feature of a county model, as words that follow its name. None if it may be one. */
export function whyNeverFeature(column: string): string | undefined {
  const key = nameKey(column);
  return NEVER_FEATURES.find(([pattern]) => pattern.test(key))?.[1];
}
