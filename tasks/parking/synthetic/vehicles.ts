import type { Random } from "quiver";
import { type Draw, longTailed, oneOf, weighted } from "../../synthetic-draws.ts";
import type { County } from "../counties.ts";

const LETTERS = "ABCDEFGHJKLMNPRSTUVWXYZ";

/** Draws vehicles. Apart from Manhattan's many commercial ones, they say nothing of the county. */
export class Vehicles {
  readonly state = withRareValues(
    weighted({ NY: 750, NJ: 100, PA: 39, FL: 12, CT: 12, VA: 11, "99": 11, MA: 8, IN: 6, NC: 5, MD: 5 }),
    { share: 0.03, count: 55, letters: 2 },
  );

  readonly make = withRareValues(
    weighted({ FORD: 11, TOYOT: 11, HONDA: 10, NISSA: 8, CHEVR: 7, DODGE: 4, BMW: 4, "ME/BE": 3, FRUEH: 3, "": 1 }),
    { share: 0.3, count: 5_000, letters: 5 },
  );

  /** Hand-held devices offer two-letter codes; written tickets hold up to five letters of anything. */
  readonly printedColor = weighted({ GY: 27, WH: 25, BK: 22, BL: 9, RD: 6, GR: 4, TN: 2, BR: 2, YW: 1, GL: 1, "": 1 });
  readonly writtenColor = withRareValues(
    weighted({
      ...{ BLACK: 310, BLK: 130, BLA: 2, BLAC: 1, BLCK: 1, BLAK: 1, BLAKC: 1, "BLK.": 1 },
      ...{ WHITE: 510, WHT: 40, GREY: 160, GRAY: 110, GRY: 40, BLUE: 160, BLU: 8, SILVE: 140, SILVR: 10 },
      ...{ RED: 130, BROWN: 90, GREEN: 75, TAN: 40, GOLD: 27, OTHER: 26, YELLO: 18, "": 55 },
    }),
    { share: 0.02, count: 2_000, letters: 4 },
  );

  readonly #privatePlate = withRareValues(
    weighted({ PAS: 900, OMT: 43, SRF: 16, "999": 12, OMS: 8, MOT: 3 }),
    { share: 0.015, count: 80, letters: 3 },
  );
  readonly #privateBody = withRareValues(
    weighted({ SUBN: 42, SDN: 27, "4DSD": 22, "2DSD": 2, PICK: 2, VAN: 2, "": 1 }),
    { share: 0.02, count: 1_700, letters: 4 },
  );
  readonly #commercialBody = weighted({ VAN: 55, DELV: 35, TRLR: 5, PICK: 5 });

  isCommercial(random: Random, county: County): boolean {
    return random.next() < (county === "NY" ? 0.28 : 0.08);
  }

  plateType(random: Random, isCommercial: boolean): string {
    return isCommercial ? "COM" : this.#privatePlate(random);
  }

  body(random: Random, isCommercial: boolean): string {
    return isCommercial ? this.#commercialBody(random) : this.#privateBody(random);
  }

  plate(random: Random): string {
    if (random.next() < 0.001) return "BLANKPLATE";
    return `X${oneOf(random, LETTERS)}${oneOf(random, LETTERS)}${1000 + random.below(9000)}`;
  }

  /** 0 stands for unknown. */
  year(random: Random): number {
    return random.next() < 0.27 ? 0 : 2017 - longTailed(random, 47, 3);
  }

  /** 0 and runs of eights stand for unknown. */
  expiry(random: Random): number {
    const chance = random.next();
    if (chance < 0.26) return chance < 0.17 ? 0 : chance < 0.23 ? 88888888 : 88880088;
    return (2016 + random.below(4)) * 10_000 + (1 + random.below(12)) * 100 + 1 + random.below(28);
  }
}

/** Mixes in a long tail of invented codes, as free typing leaves in the real columns. */
function withRareValues(common: Draw<string>, tail: { share: number; count: number; letters: number }): Draw<string> {
  const rare = Array.from({ length: tail.count }, (_, rank) =>
    Array.from(
      { length: tail.letters },
      (_, place) => LETTERS[(Math.floor(rank / LETTERS.length ** place) + 7 * place + 19) % LETTERS.length],
    ).join(""));
  return (random) => random.next() < tail.share ? rare[longTailed(random, tail.count, 0.3)] : common(random);
}
