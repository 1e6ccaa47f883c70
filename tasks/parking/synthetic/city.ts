import { Random } from "quiver";
import { longTailed, oneOf, weighted } from "../../synthetic-draws.ts";
import { DEFAULT_STREETS } from "../columns.ts";
import { COUNTIES, type County } from "../counties.ts";

export interface Street {
  /** As hand-held devices print it, and as it is keyed in from a written ticket. */
  readonly printed: string;
  readonly written: string;
  readonly code: number;
  readonly precinct: number;
}

export interface Issuer {
  readonly code: number;
  readonly agency: string;
  readonly home: County;
  readonly precinct: number;
  readonly command: string;
  readonly squad: string;
  readonly post: string;
  /** The share of its tickets that it writes anywhere in the city. */
  readonly roaming: number;
}

const STREETS_IN_COUNTY = 9_000;
const ISSUERS = 45_000;
const STREET_CODES = 4_400;

/** The first precinct of each county, how many numbers follow it, and the county's traffic division. */
const POLICING: Readonly<Record<County, { first: number; span: number; division: number }>> = {
  NY: { first: 1, span: 34, division: 1 },
  BX: { first: 40, span: 13, division: 2 },
  K: { first: 60, span: 35, division: 3 },
  Q: { first: 100, span: 16, division: 4 },
  R: { first: 120, span: 4, division: 3 },
};

const ONSETS = ["Al", "Bar", "Cal", "Dor", "El", "Fen", "Gar", "Hol", "Kel", "Lin", "Mar", "Nor", "Pem", "Ros", "Tal"];
const MIDDLES = ["", "a", "ber", "den", "e", "ing", "is", "le", "mer", "o", "ren", "ster", "ver", "win"];
const ENDINGS = ["by", "croft", "dale", "field", "ford", "ham", "hurst", "land", "mont", "ton", "view", "wick", "wood"];
const KINDS = [["St", "STREET"], ["Ave", "AVENUE"], ["Rd", "ROAD"], ["Pl", "PLACE"], ["Blvd", "BLVD"], ["Ln", "LANE"]];

/** An invented city. It is the same for every seed, so that a model of one sample can score another. */
export class City {
  readonly drawCounty = weighted<County>({ NY: 31, K: 28, Q: 23, BX: 15, R: 3 });
  readonly #drawAgency = weighted({ T: 55, P: 32, X: 6, S: 5, K: 2 });
  readonly #streets = new Array<Street | undefined>(COUNTIES.length * STREETS_IN_COUNTY);
  readonly #issuers = new Array<Issuer | undefined>(ISSUERS);

  drawStreet(random: Random, county: County): Street {
    const rank = longTailed(random, STREETS_IN_COUNTY, 6);
    const id = rank * COUNTIES.length + COUNTIES.indexOf(county);
    return this.#streets[id] ??= inventStreet(id, rank, county);
  }

  drawIssuer(random: Random): Issuer {
    const id = longTailed(random, ISSUERS, 120);
    return this.#issuers[id] ??= this.#inventIssuer(id);
  }

  #inventIssuer(id: number): Issuer {
    const random = new Random(id, 1);
    const [home, agency] = [this.drawCounty(random), this.#drawAgency(random)];
    const isTraffic = agency === "T";
    const isCitywide = random.next() < 0.06;
    const precinct = drawPrecinct(random, home);
    const local = isTraffic ? `T${POLICING[home].division}0${1 + random.below(3)}` : String(precinct).padStart(4, "0");
    return {
      code: (isTraffic ? 330_000 : 900_000) + id,
      agency,
      home,
      precinct,
      command: isCitywide ? `${agency}${500 + longTailed(random, 400, 3)}` : local,
      squad: isTraffic ? oneOf(random, "ABCDEFGHIJKLMNOPQRSTUVXY") + oneOf(random, ["", "", "", "1", "2"]) : "0000",
      post: isTraffic ? `${String(1 + longTailed(random, 99, 8)).padStart(2, "0")} ${1 + random.below(12)}` : "",
      roaming: isCitywide ? 0.7 : 0.02,
    };
  }
}

function drawPrecinct(random: Random, county: County): number {
  return POLICING[county].first + random.below(POLICING[county].span);
}

/** Counties number their streets separately, and a third of the names recur in all five, so neither tells the county. */
function inventStreet(id: number, rank: number, county: County): Street {
  const random = new Random(id, 2);
  const naming = rank % 3 === 0 ? new Random(rank, 3) : random;
  const name = naming.next() < 0.2
    ? `${oneOf(naming, ["E ", "W ", ""])}${1 + naming.below(260)}`
    : oneOf(naming, ["", "", "Old ", "North ", "South "]) + oneOf(naming, ONSETS) + oneOf(naming, MIDDLES) +
      oneOf(naming, ENDINGS);
  const [short, long] = oneOf(naming, KINDS);
  const famousCode = county === "NY" ? DEFAULT_STREETS[rank - 20] : undefined;
  return {
    printed: `${name} ${short}`,
    written: `${name.toUpperCase()} ${long}`,
    code: famousCode === undefined ? 10_010 + 20 * random.below(STREET_CODES) : Number(famousCode),
    precinct: drawPrecinct(random, county),
  };
}
