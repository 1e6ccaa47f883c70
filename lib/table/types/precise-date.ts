import { floorDivide, momentText, MS_NANOS } from "../text/clock.ts";

/** The cell of a timestamp that has digits below the millisecond. Written back to a table, it keeps them. */
export class PreciseDate extends Date {
  readonly #belowMs: bigint;

  constructor(nanos: bigint) {
    const ms = floorDivide(nanos, MS_NANOS);
    super(Number(ms));
    this.#belowMs = nanos - ms * MS_NANOS;
  }

  get epochNanoseconds(): bigint {
    return BigInt(this.getTime()) * MS_NANOS + this.#belowMs;
  }

  override toISOString(): string {
    return momentText(this.epochNanoseconds, "UTC");
  }
}

export function nanosOf(date: Date): bigint {
  return date instanceof PreciseDate ? date.epochNanoseconds : BigInt(date.getTime()) * MS_NANOS;
}
