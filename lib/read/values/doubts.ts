import { NO_DELIMITER } from "../formats/csv/dialect.ts";
import type { Part } from "../part.ts";
import type { Example } from "./column-text.ts";
import type { NumberSurvey } from "./number-survey.ts";

/** Among so many different lists, some would have three items, which no number has. */
const PAIRS_THAT_PROVE = 50;

/** A text that reads as a number, and what else it may be. */
export interface Doubt {
  readonly example: Example;
  readonly rival: string;
}

/** Why a column that nobody declared is not proven to be numbers, though all of it reads as such. */
export function doubtAbout(surveys: ReadonlyMap<Part, NumberSurvey>): Doubt | undefined {
  const all = [...surveys.values()].map(({ marks }) => marks);
  const provesComma = all.some(({ provesComma }) => provesComma);
  const provesGroups = all.some(({ provesGroups }) => provesGroups);
  for (const [{ hints }, { marks: { address, dotted, pair, pairs, triples } }] of surveys) {
    if (address && !provesGroups && !pair) return { example: address, rival: "an IP address" };
    // Semicolons part the fields because the commas are in the numbers, unless the file shows points.
    const usesCommas = provesComma || hints.provesComma ||
      (hints.delimiter !== "," && hints.decimal === "," &&
        (hints.delimiter === ";" || hints.delimiter === NO_DELIMITER || pairs >= PAIRS_THAT_PROVE));
    if (pair && !usesCommas) return { example: pair, rival: "a list" };
    if (dotted && !usesCommas) return { example: dotted, rival: "a version or a code" };
    if (triples && !provesGroups && !usesCommas) return { example: triples, rival: "a list or a code" };
  }
}
