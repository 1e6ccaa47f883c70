import { Buffer } from "node:buffer";
import { createRequire } from "node:module";
import type * as KafkaJs from "kafkajs";

interface RequestQueue {
  readonly pending: readonly unknown[];
  scheduleCheckPendingRequests(): void;
}

const require = createRequire(import.meta.url);

let loaded: typeof KafkaJs | undefined;

/** kafkajs, loaded on first use, with every codec and without its idle timer. */
export function kafkajs(): typeof KafkaJs {
  if (loaded) return loaded;
  const library: typeof KafkaJs = require("kafkajs");
  const { CompressionCodecs: codecs, CompressionTypes: types } = library;
  codecs[types.Snappy] = () => require("kafkajs-snappy")();
  codecs[types.ZSTD] = () => ({
    decompress: (packed: Buffer): Buffer => require("node:zlib").zstdDecompressSync(packed),
  });
  codecs[types.LZ4] = () => ({
    decompress: (packed: Buffer): Buffer => Buffer.from(require("lz4js").decompress(packed)),
  });
  stopIdleTimer(require("kafkajs/src/network/requestQueue").prototype);
  return loaded = library;
}

/** One of the modules of kafkajs's `protocol` folder, which it does not export. */
export function protocolPart<Module>(name: string): Module {
  kafkajs();
  return require(`kafkajs/src/protocol/${name}`);
}

// The queue re-arms a 1 ms timer for ever, though it needs one only while a request is held back.
function stopIdleTimer(queue: RequestQueue): void {
  const schedule = queue.scheduleCheckPendingRequests;
  queue.scheduleCheckPendingRequests = function (this: RequestQueue): void {
    if (this.pending.length > 0) schedule.call(this);
  };
}
