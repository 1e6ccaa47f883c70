import type { Random } from "quiver";
import { longTailed, oneOf, weightedIndex } from "../../synthetic-draws.ts";
import type { County } from "../counties.ts";

export interface Violation {
  readonly code: number;
  readonly subDivision: string;
  readonly description: string;
  readonly isMetered: boolean;
}

/** Code, subdivision, description, and weight in Manhattan and elsewhere. */
const COMMON: readonly (readonly [number, string, string, number, number])[] = [
  [21, "d1", "Street cleaning", 8, 21],
  [14, "c", "No standing", 16, 6],
  [38, "h1", "No meter receipt", 8, 9],
  [20, "d", "No parking", 10, 7],
  [46, "f1", "Double parking", 8, 7],
  [40, "e2", "Near a hydrant", 5, 8],
  [71, "j6", "Inspection expired", 3, 7],
  [37, "h1", "Meter expired", 4, 6],
  [19, "c3", "In a bus stop", 4, 4],
  [70, "j3", "Registration expired", 1, 3],
  [69, "h1", "No receipt in a commercial zone", 5, 0.1],
];

const METERED_CODES = [37, 38, 69];

/** Draws what a ticket was written for. */
export class Violations {
  readonly #common = COMMON.map(([code, subDivision, text]) => violation(code, subDivision, text));
  readonly #rare = Array.from(
    { length: 99 },
    (_, rank) => violation(1 + (rank * 37 + 16) % 99, `${"efjkl"[rank % 5]}${1 + rank % 9}`, "Other violation"),
  );
  readonly #inManhattan = weightedIndex(COMMON.map((row) => row[3]));
  readonly #elsewhere = weightedIndex(COMMON.map((row) => row[4]));

  draw(random: Random, county: County): Violation {
    if (random.next() < 0.2) return this.#rare[longTailed(random, this.#rare.length, 2)];
    return this.#common[county === "NY" ? this.#inManhattan(random) : this.#elsewhere(random)];
  }
}

function violation(code: number, subDivision: string, text: string): Violation {
  return { code, subDivision, description: `${code}-${text}`, isMetered: METERED_CODES.includes(code) };
}

const PRINTED_DAYS = ["Y", "Y", "YYYYYYY", "YYYYYYY", "YYYYY", "Y  Y", "Y Y Y", ""];
const WRITTEN_DAYS = ["BBBBBBB", "BBBBBBB", "BBBBBBB", "BBBBBBB", "YYYYYYB", "YBBYBBB", "YYYYYBB"];
const STARTS = ["0800A", "0900A", "0700A", "0830A", "1130A", "0930A", "0730A", "1000A", "1200A", "0400P"];
const ENDS = ["0700P", "0600P", "0100P", "1000A", "1100A", "0800A", "1030A", "1000P", "0400P", "0300A"];

/** The three cells that copy the street sign: its days, first hour and last hour. */
export function drawSign(random: Random, isPrinted: boolean): string {
  const days = oneOf(random, isPrinted ? PRINTED_DAYS : WRITTEN_DAYS);
  if (days === "BBBBBBB") return `${days},ALL,ALL`;
  if (days === "" || days === "YYYYYYY") return `${days},,`;
  return `${days},${STARTS[longTailed(random, STARTS.length, 2)]},${ENDS[longTailed(random, ENDS.length, 1)]}`;
}
