import { createRequire } from "node:module";
import type * as Arrow from "apache-arrow";
import type * as FileMetadata from "apache-arrow/ipc/metadata/file";
import type * as MessageMetadata from "apache-arrow/ipc/metadata/message";

/** Begins and ends every Arrow IPC file. */
export const ARROW_MAGIC = "ARROW1";

/** apache-arrow, loaded on first use so that importing a workflow stays cheap. */
export function arrow(): typeof Arrow {
  return createRequire(import.meta.url)("apache-arrow");
}

/** The library's codecs for footers and message headers. Its own reader cannot fetch one column alone. */
export function arrowMetadata(): typeof FileMetadata & typeof MessageMetadata {
  const require = createRequire(import.meta.url);
  return { ...require("apache-arrow/ipc/metadata/file"), ...require("apache-arrow/ipc/metadata/message") };
}
