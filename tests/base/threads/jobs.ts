import type { Job } from "../../../lib/base/threads/job.ts";

interface Meeting {
  /** The items that have begun. */
  arrived: Int32Array;
  failsOnWorker?: boolean;
}

const isWorker = "WorkerGlobalScope" in globalThis;

/** Items finish only in pairs, so two threads must take part. Each tells whether it ran on a worker. */
export const meet: Job<Meeting, boolean> = {
  name: "meet",
  start: ({ arrived, failsOnWorker }) => () => {
    const before = Atomics.add(arrived, 0, 1);
    if (before % 2 === 0) Atomics.wait(arrived, 0, before + 1, 30_000);
    else Atomics.notify(arrived, 0);
    if (failsOnWorker && isWorker) throw new RangeError("out of luck");
    return isWorker;
  },
};

export const count: Job<Int32Array, number> = {
  name: "count",
  start: (counts) => (item) => ++counts[item] * item,
};

export const halve: Job<number, number> = {
  name: "halve",
  start: (number) => () => {
    if (!isWorker || number % 2) throw new RangeError(`${number} is odd`);
    return number / 2;
  },
};
