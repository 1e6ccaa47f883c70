import { createRequire } from "node:module";
import type * as ArrowEnums from "apache-arrow/enum";
import type * as FlatFile from "apache-arrow/fb/File_generated";
import type * as FlatMessage from "apache-arrow/fb/Message_generated";
import type * as FlatSchema from "apache-arrow/fb/Schema_generated";
import type * as FileMetadata from "apache-arrow/ipc/metadata/file";
import type * as MessageMetadata from "apache-arrow/ipc/metadata/message";
import type * as ArrowSchema from "apache-arrow/schema";
import type * as ArrowTypes from "apache-arrow/type";
import type * as Flatbuffers from "flatbuffers";

/** Begins and ends every Arrow IPC file. */
export const ARROW_MAGIC = "ARROW1";

// Under the name `require`, Deno would check all installed packages for each call, whenever it loads this file.
const loadPackage = createRequire(import.meta.url);

/** Loads on first use, so that importing a workflow stays cheap, and once, since `require` searches the disk. */
export function lazily<Exports>(load: () => Exports): () => Exports {
  let loaded: Exports | undefined;
  return () => loaded ??= load();
}

/** The library's types and schemas, which load in half the time of the whole. */
export const arrow: () => typeof ArrowTypes & typeof ArrowSchema & typeof ArrowEnums = lazily(() => (
  { ...loadPackage("apache-arrow/type"), ...loadPackage("apache-arrow/schema"), ...loadPackage("apache-arrow/enum") }
));

/** The library's codecs for footers and message headers. Its own writer cannot take one column at a time. */
export const arrowMetadata: () => typeof FileMetadata & typeof MessageMetadata = lazily(() => (
  { ...loadPackage("apache-arrow/ipc/metadata/file"), ...loadPackage("apache-arrow/ipc/metadata/message") }
));

export const flatSchema: () => typeof FlatSchema = lazily(() => loadPackage("apache-arrow/fb/Schema_generated"));

export const flatMessages: () => typeof FlatFile & typeof FlatMessage & typeof Flatbuffers = lazily(() => ({
  ...loadPackage("apache-arrow/fb/File_generated"),
  ...loadPackage("apache-arrow/fb/Message_generated"),
  ...loadPackage("flatbuffers"),
}));
