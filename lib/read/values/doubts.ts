import { NO_DELIMITER } from "../formats/csv/dialect.ts";
import type { Part } from "../part.ts";
import type { MatchedColumn } from "../shape/match.ts";
import { type Example, textBatches } from "./column-text.ts";
import type { NumberSurvey } from "./number-survey.ts";

/** Among so many different lists, some would have three items, which no number has. */
const PAIRS_THAT_PROVE = 50;
/** Versions and codes recur, so the first distinct texts of a file show them. */
const TEXTS_TO_COMPARE = 1000;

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

/** A text such as `1.10` in a file whose column also has `1.1`. They are one number, but may be two versions. */
export function twinsIn({ positions }: MatchedColumn): (Example & { readonly shorter: string }) | undefined {
  for (const [part, position] of positions) {
    const [first] = textBatches(part, position);
    if (!first) continue;
    const { levels, example } = first;
    const texts = Array.from({ length: Math.min(levels.length, TEXTS_TO_COMPARE) }, (_, level) => levels.at(level));
    const known = new Set(texts);
    for (const [level, text] of texts.entries()) {
      const shorter = /^(\d+\.\d*[1-9])0+$/.exec(text)?.[1];
      if (shorter && known.has(shorter)) return { ...example(level), shorter };
    }
  }
}
