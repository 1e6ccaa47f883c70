import { appendFileSync, writeFileSync } from "node:fs";
import { Random } from "quiver";
import { longTailed, oneOf, weighted } from "../../synthetic-draws.ts";
import { PUBLISHED_COLUMNS } from "../columns.ts";
import type { County } from "../counties.ts";
import { Calendar } from "./calendar.ts";
import { City } from "./city.ts";
import { Vehicles } from "./vehicles.ts";
import { drawSign, Violations } from "./violations.ts";

const BATCH_ROWS = 512;
const CAMERA_SHARE = 0.065;
const REPEATED_SHARE = 0.015;
const UNLABELLED_SHARE = 0.035;
const MISLABELLED_SHARE = 0.005;

/** Stepping modulo this prime visits every smaller number once, so summons numbers repeat only on purpose. */
const SUMMONS_MODULUS = 999_999_937;
const SUMMONS_STEP = 617_283_931;

const CAMERA_SPELLING: Readonly<Record<County, string>> = { BX: "BX", K: "BK", NY: "MN", Q: "QN", R: "ST" };
const RARE_SPELLING: Readonly<Record<County, string>> = { BX: "Bronx", K: "Kings", NY: "NEW Y", Q: "Qns", R: "Rich" };

export interface SampleOptions {
  readonly rows: number;
  readonly seed: number;
  readonly progress?: (done: number, total: number) => void;
}

/** Writes invented tickets as a CSV file in the city's layout. A larger sample begins with the rows of a smaller one. */
export function writeSyntheticTickets(path: string, { rows, seed, progress }: SampleOptions): void {
  const tickets = new TicketLines(seed);
  writeFileSync(path, `${PUBLISHED_COLUMNS.join(",")}\n`);
  for (let start = 0; start < rows; start += BATCH_ROWS) {
    const end = Math.min(rows, start + BATCH_ROWS);
    let text = "";
    for (let row = start; row < end; row++) text += tickets.next();
    appendFileSync(path, text);
    progress?.(end, rows);
  }
}

/** An endless series of CSV lines. No cell holds a comma or a quote. */
class TicketLines {
  readonly #random: Random;
  readonly #city = new City();
  readonly #calendar = new Calendar();
  readonly #vehicles = new Vehicles();
  readonly #violations = new Violations();
  readonly #side = weighted({ F: 62, O: 24, I: 8, "": 6 });
  #serial: number;
  #last = "";

  constructor(seed: number) {
    this.#random = new Random(seed);
    this.#serial = this.#random.below(SUMMONS_MODULUS);
  }

  next(): string {
    const chance = this.#random.next();
    if (chance < REPEATED_SHARE && this.#last !== "") return this.#last;
    this.#serial = (this.#serial + SUMMONS_STEP) % SUMMONS_MODULUS;
    return this.#last = chance > 1 - CAMERA_SHARE ? this.#fromCamera() : this.#fromOfficer();
  }

  #fromOfficer(): string {
    const [random, city, vehicles] = [this.#random, this.#city, this.#vehicles];
    const issuer = city.drawIssuer(random);
    const county = random.next() < issuer.roaming ? city.drawCounty(random) : issuer.home;
    const isPrinted = issuer.agency === "T";
    const street = city.drawStreet(random, county);
    const violation = this.#violations.draw(random, county);
    const streetCodes = `${random.next() < 0.11 ? 0 : street.code},${this.#crossStreetCodes(county)}`;
    const streetName = random.next() < 0.008 ? "" : isPrinted ? street.printed : street.written;
    const corner = random.next() < 0.14 ? city.drawStreet(random, county).written : "";
    const house = corner === "" ? 1 + longTailed(random, 20_000, 40) : "";
    const firstSeen = random.next() < 0.09 ? this.#calendar.time(random) : "";
    const meter = violation.isMetered && random.next() < 0.4
      ? `${street.precinct + 100}-${1000 + random.below(400)}`
      : "";
    return `${this.#firstCells(isPrinted ? 8 : 1, county, violation.code)},${issuer.agency},${streetCodes},` +
      `${vehicles.expiry(random)},${String(street.precinct).padStart(4, "0")},${street.precinct},` +
      `${issuer.precinct},${issuer.code},${issuer.command},${issuer.squad},${this.#calendar.time(random)},` +
      `${firstSeen},${this.#label(county, false)},${this.#side(random)},${house},${streetName},${corner},0,408,` +
      `${isPrinted ? violation.subDivision : violation.subDivision.toUpperCase()},,${drawSign(random, isPrinted)},` +
      `${isPrinted ? vehicles.printedColor(random) : vehicles.writtenColor(random)},${isPrinted ? "" : 0},` +
      `${vehicles.year(random)},${isPrinted ? meter : "-"},${violation.code === 40 ? random.below(11) : 0},` +
      `${issuer.post},${isPrinted ? violation.description : ""},,,\n`;
  }

  /** Cameras have no issuer, precinct or street code. */
  #fromCamera(): string {
    const [random, city, vehicles] = [this.#random, this.#city, this.#vehicles];
    const county = city.drawCounty(random);
    const isSpeeding = random.next() < 0.67;
    const place = `${oneOf(random, "NSEW")}B ${city.drawStreet(random, county).written} @`;
    return `${this.#firstCells(4, county, isSpeeding ? 36 : 7)},V,0,0,0,0,,0,0,0,,,${this.#calendar.time(random)},,` +
      `${this.#label(county, true)},,,${place},${city.drawStreet(random, county).written},0,` +
      `${isSpeeding ? "1180,B" : "1111,D"},T,,,,${vehicles.printedColor(random)},,${vehicles.year(random)},,0,,` +
      `${isSpeeding ? "SPEED CAMERA" : "RED LIGHT CAMERA"},,,\n`;
  }

  /** From the summons number to the vehicle's make. */
  #firstCells(series: number, county: County, violationCode: number): string {
    const [random, vehicles] = [this.#random, this.#vehicles];
    const isCommercial = vehicles.isCommercial(random, county);
    return `${series}${String(this.#serial).padStart(9, "0")},${vehicles.plate(random)},${vehicles.state(random)},` +
      `${vehicles.plateType(random, isCommercial)},${this.#calendar.date(random)},${violationCode},` +
      `${vehicles.body(random, isCommercial)},${vehicles.make(random)}`;
  }

  /** 0 and 40404 stand for unknown. */
  #crossStreetCodes(county: County): string {
    const chance = this.#random.next();
    if (chance < 0.2) return chance < 0.14 ? "0,0" : "40404,40404";
    return `${this.#city.drawStreet(this.#random, county).code},${this.#city.drawStreet(this.#random, county).code}`;
  }

  #label(county: County, isCamera: boolean): string {
    const chance = this.#random.next();
    if (chance < UNLABELLED_SHARE) return "";
    if (chance < UNLABELLED_SHARE + MISLABELLED_SHARE) return this.#city.drawCounty(this.#random);
    return isCamera ? CAMERA_SPELLING[county] : chance > 0.99 ? RARE_SPELLING[county] : county;
  }
}
