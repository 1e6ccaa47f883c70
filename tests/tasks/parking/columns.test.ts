import assert from "node:assert/strict";
import { apiName, PUBLISHED_COLUMNS, whyNeverFeature } from "../../../tasks/parking/columns.ts";
import { countyOf } from "../../../tasks/parking/counties.ts";

Deno.test("of the 43 published columns, only the identifiers, precincts, location and county are barred", () => {
  assert.equal(PUBLISHED_COLUMNS.length, 43);
  assert.deepEqual(PUBLISHED_COLUMNS.map(apiName).filter(whyNeverFeature), [
    "summons_number",
    "plate_id",
    "violation_location",
    "violation_precinct",
    "issuer_precinct",
    "violation_county",
  ]);
});

Deno.test("identifiers and geocoded columns are barred however an export spells them", () => {
  const barred = [
    ...["Summons.Number", "PLATE ID", "Violation_Precinct", "Unnamed: 0", "Latitude", "Longitude", "lat", "lon"],
    ...["Community Board", "Community Council ", "Census.Tract", "BIN", "BBL", "NTA", "Borough", "Zip Code"],
    ":@computed_region_92fq_4b7q",
  ];
  assert.deepEqual(barred.filter((column) => !whyNeverFeature(column)), []);
});

Deno.test("every spelling of a county is merged, in any letter case", () => {
  const spellings = {
    NY: ["ny", "MN", "Man", "NEW Y", "Manhattan", "new  york"],
    K: ["k", "BK", "Kings", "Brooklyn"],
    Q: ["Q", "QN", "Qns", "QUEEN", "queens"],
    BX: ["BX", " Bronx "],
    R: ["R", "ST", "Rich", "Staten Island", "RICHMOND"],
  };
  for (const [county, cells] of Object.entries(spellings)) {
    for (const cell of cells) assert.equal(countyOf(cell), county, cell);
  }
  for (const cell of ["", "NJ", "108", "constructor"]) assert.equal(countyOf(cell), undefined);
});
