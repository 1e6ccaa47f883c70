import { Buffer } from "node:buffer";
import { createRequire } from "node:module";
import type * as KafkaJs from "kafkajs";

interface RequestQueue {
  readonly pending: readonly unknown[];
  scheduleCheckPendingRequests(): void;
}

// Under the name `require`, Deno would check all installed packages for each call, whenever it loads this file.
const loadPackage = createRequire(import.meta.url);

let loaded: typeof KafkaJs | undefined;

/** kafkajs, loaded on first use, with every codec and without its idle timer. */
export function kafkajs(): typeof KafkaJs {
  if (loaded) return loaded;
  const library: typeof KafkaJs = loadPackage("kafkajs");
  const { CompressionCodecs: codecs, CompressionTypes: types } = library;
  codecs[types.Snappy] = () => loadPackage("kafkajs-snappy")();
  codecs[types.ZSTD] = () => ({
    decompress: (packed: Buffer): Buffer => loadPackage("node:zlib").zstdDecompressSync(packed),
  });
  codecs[types.LZ4] = () => ({
    decompress: (packed: Buffer): Buffer => Buffer.from(loadPackage("lz4js").decompress(packed)),
  });
  stopIdleTimer(loadPackage("kafkajs/src/network/requestQueue").prototype);
  return loaded = library;
}

/** One of the modules of kafkajs's `protocol` folder, which it does not export. */
export function protocolPart<Module>(name: string): Module {
  kafkajs();
  return loadPackage(`kafkajs/src/protocol/${name}`);
}

// The queue re-arms a 1 ms timer for ever, though it needs one only while a request is held back.
function stopIdleTimer(queue: RequestQueue): void {
  const schedule = queue.scheduleCheckPendingRequests;
  queue.scheduleCheckPendingRequests = function (this: RequestQueue): void {
    if (this.pending.length > 0) schedule.call(this);
  };
}
