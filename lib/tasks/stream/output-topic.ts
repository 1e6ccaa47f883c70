import type { TaskContext } from "quiver";
import { countOf } from "../../base/text/units.ts";
import type { Outgoing, Stream } from "../../stream/stream.ts";
import type { ScoredBatch } from "./scorer.ts";

const MOST_LOGGED = 100;

/** Publishes predictions. One that the topic will never take is named and passed over, and is stored all the same. */
export class OutputTopic implements Disposable {
  #refused = 0;

  constructor(private readonly stream: Stream, private readonly topic: string, private readonly context: TaskContext) {}

  publish(batch: ScoredBatch): Promise<void> {
    const { stream, topic, context } = this;
    return stream.publish(topic, predictionMessages(batch), (row, reason) => {
      const { partition, offset } = batch.accepted[row];
      if (++this.#refused === 1) context.warn(`Topic ${topic} refuses a prediction, which is only stored: ${reason}.`);
      if (this.#refused <= MOST_LOGGED) context.log(`Not published: partition ${partition}, offset ${offset}.`);
      context.metric("unpublished", this.#refused);
    });
  }

  [Symbol.dispose](): void {
    if (this.#refused > 0) this.context.note(`Topic ${this.topic} refused ${countOf(this.#refused, "prediction")}.`);
  }
}

function predictionMessages({ accepted, ids, predicted, truth, modelVersion }: ScoredBatch): Outgoing[] {
  return accepted.map((message, row) => {
    const [id, { partition, offset }] = [ids[row], message];
    return {
      key: id,
      binaryKey: id?.startsWith("0x") && id === message.key ? message.binaryKey : undefined,
      value: JSON.stringify({ id, prediction: predicted[row], truth: truth[row], modelVersion, partition, offset }),
    };
  });
}
