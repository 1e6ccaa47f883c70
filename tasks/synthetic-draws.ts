import type { Random } from "quiver";

/** Draws one item. */
export type Draw<Item> = (random: Random) => Item;

/** Draws each position with a chance in proportion to its weight. */
export function weightedIndex(weights: readonly number[]): Draw<number> {
  let total = 0;
  const ends = Float64Array.from(weights, (weight) => total += weight);
  return (random) => {
    const point = random.next() * total;
    let [low, high] = [0, ends.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (ends[middle] > point) high = middle;
      else low = middle + 1;
    }
    return low;
  };
}

/** Draws each key with a chance in proportion to its weight. */
export function weighted<Key extends string>(weights: Readonly<Record<Key, number>>): Draw<Key> {
  const keys = Object.keys(weights) as Key[];
  const draw = weightedIndex(keys.map((key) => weights[key]));
  return (random) => keys[draw(random)];
}

/** A rank below `count` with a chance of about 1 / (rank + `head`): a few are common, and most are rare. */
export function longTailed(random: Random, count: number, head: number): number {
  return Math.floor(head * Math.expm1(random.next() * Math.log1p(count / head)));
}

export function oneOf<Item>(random: Random, items: ArrayLike<Item>): Item {
  return items[random.below(items.length)];
}
