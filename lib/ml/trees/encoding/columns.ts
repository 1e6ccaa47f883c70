import { joined } from "../arrays.ts";
import type { EncodedFeature, View } from "./coder.ts";

/** A view of a feature, placed in the row: what a split chooses. */
export interface Column extends Omit<View, "byte"> {
  /** The position of its byte in a row. */
  readonly slot: number;
}

/** A row's rank in column c is `orders[orderStarts[c] + row[slots[c]]]`. Ranks above a node's threshold go right. */
export type ColumnArrays = {
  readonly slots: Int32Array;
  readonly orderStarts: Int32Array;
  readonly orders: Uint8Array;
};

export function columnsOf(features: readonly EncodedFeature[]): Column[] {
  let end = 0;
  return features.flatMap(({ coder, views }) => {
    const start = end;
    end += coder.width;
    return views.map(({ byte, ...view }) => ({ ...view, slot: start + byte }));
  });
}

/** The order of bins that rank as they are numbered. */
export function naturalOrder(): Uint8Array {
  return new Uint8Array(256).map((_, bin) => bin);
}

export function packColumns(columns: readonly Column[]): ColumnArrays {
  const orders = [naturalOrder()];
  let end = orders[0].length;
  const orderStarts = Int32Array.from(columns, ({ order }) => {
    if (!order) return 0;
    orders.push(order);
    end += order.length;
    return end - order.length;
  });
  return { slots: Int32Array.from(columns, ({ slot }) => slot), orderStarts, orders: joined(orders, new Uint8Array()) };
}

/** The bin at each rank. */
export function binsByRank({ bins, order }: Column): Uint8Array {
  const ranked = new Uint8Array(bins);
  for (let bin = 0; bin < bins; bin++) ranked[order ? order[bin] : bin] = bin;
  return ranked;
}

/** Midway between two occupied ranks, unless one holds the missing numbers, which no number is near. */
export function thresholdBetween(low: number, high: number, { missingRank }: Column): number {
  if (low === missingRank) return low;
  return high === missingRank ? high - 1 : (low + high) >> 1;
}
