import { createRequire } from "node:module";
import type * as Arrow from "apache-arrow";
import type * as FileMetadata from "apache-arrow/ipc/metadata/file";
import type * as MessageMetadata from "apache-arrow/ipc/metadata/message";

/** Begins and ends every Arrow IPC file. */
export const ARROW_MAGIC = "ARROW1";

// Kept, since even a repeated `require` searches the disk.
let library: typeof Arrow | undefined;
let codecs: typeof FileMetadata & typeof MessageMetadata | undefined;

/** apache-arrow, loaded on first use so that importing a workflow stays cheap. */
export function arrow(): typeof Arrow {
  return library ??= createRequire(import.meta.url)("apache-arrow") as typeof Arrow;
}

/** The library's codecs for footers and message headers. Its own reader cannot fetch one column alone. */
export function arrowMetadata(): typeof FileMetadata & typeof MessageMetadata {
  if (codecs) return codecs;
  const require = createRequire(import.meta.url);
  codecs = { ...require("apache-arrow/ipc/metadata/file"), ...require("apache-arrow/ipc/metadata/message") };
  return codecs!;
}
