import { optional, table, task, value } from "quiver";
import { z } from "zod";
import { countOf } from "../../base/units.ts";
import { jsonMessages } from "../../stream/json-messages.ts";
import { publicationSchema, publishAll } from "../../stream/publication.ts";
import type { Outgoing } from "../../stream/stream.ts";
import { connect, CONNECTION_INPUTS, STREAMING } from "./connect.ts";
import { streamName } from "./params.ts";

const ROWS_AT_ONCE = 8192;

/** Publishes a table's rows as JSON messages, keyed by the `id` column. Its output lets `scorePublished` find them. */
export const publish = task({
  ...STREAMING,
  inputs: { ...CONNECTION_INPUTS, topic: value(streamName), rows: table(), id: optional(value(z.string())) },
  output: value(publicationSchema),
  async run(inputs, context) {
    const { topic, rows, id, connection } = inputs;
    function* parts(): Generator<Outgoing[]> {
      let sent = 0;
      for (const batch of rows.batches(ROWS_AT_ONCE)) {
        context.signal.throwIfAborted();
        yield jsonMessages(batch, id);
        context.progress(sent += batch.numRows, rows.numRows, "messages");
      }
    }
    await using stream = connect(inputs, context);
    const publication = await publishAll(stream, topic, parts());
    const where = connection?.brokers.length ? `Kafka at ${connection.brokers.join(",")}` : "the embedded log";
    context.log(`Published ${countOf(publication.rows, "message")} to topic ${topic} on ${where}.`);
    return publication;
  },
});
