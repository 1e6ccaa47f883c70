import { messageOf } from "../errors.ts";
import { sharedArray } from "./shared.ts";

// The words of the control array. The text of a failure follows them.
const UNCLAIMED = 0;
const UNFINISHED = 1;
const FAILURE_LENGTH = 2;
const WORDS = 3;
const FAILURE_BYTES = 1024;

const STOPPED = -1;
/** Waking a sleeping thread takes about as long as this many looks. */
const SPINS = 20_000;

/**
 * Runs a job's items again and again, blocking until each round is done, for steps too short for messages.
 * What a round is to do, and its results, pass through the shared arrays of the job's input.
 */
export class Steps {
  readonly control: Int32Array = sharedArray(Int32Array, WORDS + FAILURE_BYTES / 4);

  constructor(private readonly work: (item: number) => void) {}

  run(count: number): void {
    const { control } = this;
    Atomics.store(control, UNFINISHED, count);
    Atomics.store(control, UNCLAIMED, count);
    if (count > 1) Atomics.notify(control, UNCLAIMED);
    doItems(control, this.work);
    for (let left; (left = Atomics.load(control, UNFINISHED)) > 0;) awaitChange(control, UNFINISHED, left);
    const length = Atomics.load(control, FAILURE_LENGTH);
    if (length > 0) throw new Error(new TextDecoder().decode(failureText(control).slice(0, length)));
  }

  stop(): void {
    Atomics.store(this.control, UNCLAIMED, STOPPED);
    Atomics.notify(this.control, UNCLAIMED);
  }
}

/** The other threads' side of `Steps`. Returns once they are stopped. */
export function followSteps(control: Int32Array, work: (item: number) => void): void {
  while (Atomics.load(control, UNCLAIMED) !== STOPPED) {
    doItems(control, work);
    awaitChange(control, UNCLAIMED, 0);
  }
}

function doItems(control: Int32Array, work: (item: number) => void): void {
  for (let left; (left = Atomics.load(control, UNCLAIMED)) > 0;) {
    if (Atomics.compareExchange(control, UNCLAIMED, left, left - 1) !== left) continue;
    try {
      work(left - 1);
    } catch (error) {
      const text = new TextEncoder().encode(`A thread failed: ${messageOf(error)}`).subarray(0, FAILURE_BYTES);
      if (Atomics.compareExchange(control, FAILURE_LENGTH, 0, text.length) === 0) failureText(control).set(text);
    }
    if (Atomics.sub(control, UNFINISHED, 1) === 1) Atomics.notify(control, UNFINISHED);
  }
}

function awaitChange(control: Int32Array, word: number, value: number): void {
  for (let spin = 0; spin < SPINS; spin++) if (Atomics.load(control, word) !== value) return;
  Atomics.wait(control, word, value);
}

function failureText(control: Int32Array): Uint8Array {
  return new Uint8Array(control.buffer, WORDS * 4);
}
