/** The program of each thread of a `SegmentPool`. */
import { QuiverError } from "../../../base/errors.ts";
import { readSegment, type Segment, type SegmentRows } from "./segment.ts";

const thread = globalThis as unknown as Worker;

thread.onmessage = ({ data }: MessageEvent<Segment>): void => {
  let rows: SegmentRows | undefined;
  try {
    rows = readSegment(data);
  } catch (error) {
    // The main thread reads the segment again, and can name the right line.
    if (!(error instanceof QuiverError)) throw error;
  }
  thread.postMessage(rows ?? null);
};
