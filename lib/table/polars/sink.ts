import { removeIfPresent } from "../../base/files.ts";
import { framesOfArrow } from "../arrow/frames.ts";
import type { Frame } from "../frame.ts";
import type { LazyDataFrame } from "./library.ts";

/** Streams a Polars query into an Arrow file. Its bytes may differ from run to run. */
export async function sinkQuery(query: LazyDataFrame, path: string): Promise<void> {
  await query.sinkIpc(path, { compression: "uncompressed", compatLevel: "oldest", maintainOrder: true }).collect();
}

export async function* framesOfQuery(query: LazyDataFrame): AsyncGenerator<Frame> {
  const path = Deno.makeTempFileSync({ suffix: ".arrow" });
  try {
    await sinkQuery(query, path);
    yield* framesOfArrow(path);
  } finally {
    removeIfPresent(path);
  }
}
