import { QuiverError } from "../base/errors.ts";

export function beyondEndError(topic: string, partition: number, offset: number, end: number): QuiverError {
  return new QuiverError(
    `Partition ${partition} of topic ${topic} ends at offset ${end}, but reading had reached ${offset}: the topic was ` +
      "deleted or cut short. Publish again, or give a long-running scorer a new --group to start over.",
  );
}
