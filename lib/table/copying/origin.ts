import type { StoredTable } from "../stored-table.ts";

/** The rows of a stored table that a frame shows. */
export interface Origin {
  readonly table: StoredTable;
  readonly start: number;
  /** Counted from `start`. Without them, the rows follow each other from there. */
  readonly rows?: Int32Array;
  /** Whether they may be out of order, or repeated. Those that a filter took are not. */
  readonly mayBeReordered?: boolean;
  /** The frame's columns that are not the table's. */
  readonly replaced: readonly string[];
}

export function slicedOrigin(origin: Origin, from: number, to: number): Origin {
  return origin.rows ? { ...origin, rows: origin.rows.subarray(from, to) } : { ...origin, start: origin.start + from };
}

export function takenOrigin({ rows, ...rest }: Origin, taken: Int32Array, isInOrder: boolean): Origin {
  const mayBeReordered = rest.mayBeReordered || !isInOrder;
  return { ...rest, mayBeReordered, rows: rows ? taken.map((at) => rows[at]) : taken };
}
