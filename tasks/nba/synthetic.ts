import { Random, table, task, value } from "quiver";
import { countOf } from "quiver/text";
import { z } from "zod";
import { syntheticNote } from "../synthetic-note.ts";
import { DEFAULT_PLAYERS, LOG_COLUMNS } from "./columns.ts";

const PLAYERS = [...DEFAULT_PLAYERS, ...Array.from({ length: 16 }, (_, at) => `Synthetic Player ${at + 1}`)];
const SHOTS = 20_000;
/** The shot clock is off at the end of a period. */
const CLOCK_OFF_SHARE = 0.04;
/** Each player makes this much more of one kind of shot. */
const KNACK = 0.2;

const KINDS = [
  { distance: 4, defender: 2.5, clock: 19, hitRate: 0.5 },
  { distance: 7, defender: 3, clock: 8, hitRate: 0.45 },
  { distance: 21, defender: 5, clock: 6, hitRate: 0.38 },
  { distance: 23, defender: 6, clock: 17, hitRate: 0.4 },
];

/** Makes a synthetic shot log. */
export const syntheticShotLog = task({
  inputs: { seed: value(z.int()) },
  output: table(LOG_COLUMNS),
  run({ seed }, { note }) {
    note(syntheticNote(`${countOf(SHOTS, "invented shot")}, which say nothing of the real players`, "<shot log>"));
    const random = new Random(seed);
    const around = (mean: number, spread: number): number =>
      Math.round(Math.abs(mean + spread * random.normal()) * 10) / 10;
    const shooters = Int32Array.from({ length: SHOTS }, () => random.below(PLAYERS.length));
    const kinds = Array.from(shooters, () => KINDS[random.below(KINDS.length)]);
    const chanceOf = (shot: number): number =>
      kinds[shot].hitRate + (kinds[shot] === KINDS[shooters[shot] % KINDS.length] ? KNACK : 0);
    return {
      player_name: { codes: shooters, levels: PLAYERS },
      shot_dist: Float64Array.from(kinds, ({ distance }) => around(distance, 2.5)),
      close_def_dist: Float64Array.from(kinds, ({ defender }) => around(defender, defender / 2.5)),
      shot_clock: Float64Array.from(
        kinds,
        ({ clock }) => random.next() < CLOCK_OFF_SHARE ? NaN : Math.min(around(clock, 2.5), 24),
      ),
      shot_result: kinds.map((_, shot) => random.next() < chanceOf(shot) ? "made" : "missed"),
    };
  },
});
