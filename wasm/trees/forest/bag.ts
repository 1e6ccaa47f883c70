import { fourFrom, luckOf, storePicked } from "../numbers";

/** As in lib/ml/trees/forest/bag.ts. */
export const DRAW_BITS: u32 = 3;
export const MAX_DRAWS: u32 = 7;

export function drawBag(entries: u32, rows: i32, seed: i32, limits: u32): u32 {
  let to = entries;
  for (let row = 0; row < rows; row += 4) {
    const four = fourFrom(row);
    const chances = i32x4.shr_u(luckOf(four, seed), 20);
    let draws = i32x4.splat(0);
    for (let at: u32 = 0; at < MAX_DRAWS; at++) {
      draws = i32x4.sub(draws, i32x4.ge_s(chances, v128.load32_splat(limits + (at << 2))));
    }
    const drawn = v128.and(i32x4.gt_s(draws, i32x4.splat(0)), i32x4.lt_s(four, i32x4.splat(rows)));
    to = storePicked(to, v128.or(i32x4.shl(four, DRAW_BITS), draws), i32x4.bitmask(drawn));
  }
  return to - entries >> 2;
}
