import { countOf } from "../../base/text/units.ts";
import { jsonMessages } from "../../stream/json-messages.ts";
import { publishAll } from "../../stream/publication.ts";
import type { Outgoing } from "../../stream/stream.ts";
import type { RunOf } from "../late.ts";
import { connect } from "./connect.ts";
import type { publish } from "./tasks.ts";

const ROWS_AT_ONCE = 8192;

export const run: RunOf<typeof publish> = async (inputs, context) => {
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
};
