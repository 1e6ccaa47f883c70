import { Random, table, task, value } from "quiver";
import { countOf } from "quiver/text";
import { z } from "zod";
import { syntheticNote } from "../synthetic-note.ts";
import { LABEL, READING_COLUMNS, USER } from "./columns.ts";

const GRAVITY = 9.81;
const USERS = [..."abcdefghi"];
const FIRST_USERS = 3;
const UNLABELLED_SHARE = 0.05;
/** The share of the rows that come before any drift. */
const STEADY_SHARE = 0.15;
const ROWS_AT_ONCE = 65_536;

/** The phone's angles in radians, and how hard it shakes in m/s². */
const POSES = {
  sit: { turn: 0, tilt: 0.9, shake: 0.3 },
  stand: { turn: 1, tilt: 0.1, shake: 0.3 },
  walk: { turn: 2.1, tilt: 0.3, shake: 1.8 },
  stairsup: { turn: 3.1, tilt: 0.5, shake: 2 },
  stairsdown: { turn: 4.1, tilt: 0.2, shake: 2.4 },
  bike: { turn: 5.2, tilt: -0.3, shake: 1.3 },
};

/** Made-up readings in time order. The phones slowly turn by `drift` degrees, and new users join on the way. */
export const syntheticReadings = task({
  inputs: { rows: value(z.int().min(1)), drift: value(z.number()), seed: value(z.int()) },
  output: table(READING_COLUMNS),
  *run({ rows, drift, seed }, context) {
    context.note(syntheticNote(countOf(rows, "invented reading"), "<file>"));
    const random = new Random(seed);
    for (let start = 0; start < rows; start += ROWS_AT_ONCE) {
      const progressAt = (row: number): number =>
        Math.max(0, ((start + row) / rows - STEADY_SHARE) / (1 - STEADY_SHARE));
      yield readings(Math.min(ROWS_AT_ONCE, rows - start), progressAt, drift * Math.PI / 180, random);
    }
  },
});

interface Readings extends Record<"x" | "y" | "z", Float64Array> {
  readonly [USER]: { codes: Int32Array; levels: string[] };
  readonly [LABEL]: { codes: Int32Array; levels: string[] };
}

function readings(count: number, progressAt: (row: number) => number, drift: number, random: Random): Readings {
  const poses = Object.values(POSES);
  const [x, y, z] = [0, 1, 2].map(() => new Float64Array(count));
  const [users, labels] = [0, 1].map(() => new Int32Array(count));
  const measured = (pull: number, shake: number): number =>
    Math.round((GRAVITY * pull + shake * random.normal()) * 1e4) / 1e4;
  for (let row = 0; row < count; row++) {
    const progress = progressAt(row);
    const user = users[row] = random.below(FIRST_USERS + Math.floor(progress * (USERS.length - FIRST_USERS + 1)));
    const activity = random.below(poses.length);
    const { turn, tilt, shake } = poses[activity];
    // Everyone carries the phone a little differently.
    const angle = turn + drift * progress + 0.2 * Math.sin(5 * user);
    x[row] = measured(Math.cos(tilt) * Math.cos(angle), shake);
    y[row] = measured(Math.cos(tilt) * Math.sin(angle), shake);
    z[row] = measured(Math.sin(tilt), shake);
    labels[row] = random.next() < UNLABELLED_SHARE ? -1 : activity;
  }
  return { [USER]: { codes: users, levels: USERS }, x, y, z, [LABEL]: { codes: labels, levels: Object.keys(POSES) } };
}
