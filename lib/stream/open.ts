import { EmbeddedLog } from "./embedded/log.ts";
import { KafkaStream } from "./kafka/kafka-stream.ts";
import type { KafkaSettings } from "./kafka/settings.ts";
import type { Stream } from "./stream.ts";

/** Kafka when there are brokers; otherwise the embedded log under `home`. */
export function openStream(home: string, settings: KafkaSettings): Stream {
  return settings.brokers.length > 0
    ? new KafkaStream(settings)
    : new EmbeddedLog(home, { partitions: settings.partitions });
}
