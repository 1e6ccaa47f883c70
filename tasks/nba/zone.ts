/** One player's record in one zone. */
export interface ZoneRecord {
  readonly name: string;
  readonly zone: number;
  /** Shot distance, defender distance, shot clock. */
  readonly centre: [number, number, number];
  readonly shots: number;
  readonly hitRate: number;
}

/** Each phrase holds below its limit. */
type Phrases = readonly (readonly [limit: number, phrase: string])[];

const RANGE: Phrases = [[5, "at the rim"], [10, "close to the basket"], [18, "from mid-range"], [
  Infinity,
  "from long range",
]];
const GUARD: Phrases = [[2, "very tightly guarded"], [4, "tightly guarded"], [6, "open"], [Infinity, "wide open"]];
const CLOCK: Phrases = [[8, "late in"], [15, "midway through"], [Infinity, "early in"]];

export function describeZone([distance, defender, clock]: ZoneRecord["centre"]): string {
  return `${phraseFor(distance, RANGE)} (${distance.toFixed(1)} ft), ` +
    `${phraseFor(defender, GUARD)} (defender at ${defender.toFixed(1)} ft), ` +
    `${phraseFor(clock, CLOCK)} the shot clock (${clock.toFixed(1)} s left)`;
}

function phraseFor(measure: number, phrases: Phrases): string {
  return phrases.find(([limit]) => measure < limit)![1];
}
