import { pathToFileURL } from "node:url";
import { modulePath } from "../../../base/installation.ts";
import type { Segment, SegmentRows } from "./segment.ts";

/** More would wait for the one thread that reads the file and keeps the results. */
const MOST_THREADS = 6;

type Reply = SegmentRows | Error | null;

interface Hand {
  readonly worker: Worker;
  readonly waiting: ((reply: Reply) => void)[];
  failure?: Error;
}

/** Threads that read segments of delimited files. They start on first use. */
export class SegmentPool {
  readonly size: number;
  readonly #hands: Hand[] = [];
  #turn = 0;

  constructor(threads: number) {
    this.size = Math.min(threads, MOST_THREADS);
  }

  /** A failure is returned, not thrown, since the reply may never be awaited. */
  read(segment: Segment): Promise<Reply> {
    const { worker, waiting, failure } = this.#hands[this.#turn++ % this.size] ??= hire();
    if (failure) return Promise.resolve(failure);
    // Copied, not transferred: once any buffer is detached, V8 checks every typed array access in the process for it.
    worker.postMessage(segment);
    return new Promise((resolve) => waiting.push(resolve));
  }

  [Symbol.dispose](): void {
    for (const { worker } of this.#hands) worker.terminate();
  }
}

function hire(): Hand {
  const worker = new Worker(pathToFileURL(modulePath("lib/read/formats/csv/segment-thread")), { type: "module" });
  const hand: Hand = { worker, waiting: [] };
  worker.onmessage = ({ data }: MessageEvent<Reply>) => hand.waiting.shift()?.(data);
  worker.onerror = (event) => {
    event.preventDefault();
    hand.failure = new Error(`A reading thread failed: ${event.message}`);
    for (const resolve of hand.waiting.splice(0)) resolve(hand.failure);
  };
  return hand;
}
