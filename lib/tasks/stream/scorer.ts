import { isDeepStrictEqual } from "node:util";
import { QuiverError } from "quiver";
import { listNames } from "../../base/text/suggest.ts";
import type { SavedModel, Scored } from "../../models/model.ts";
import { UnreadableValues } from "../../models/encoding/unreadable.ts";
import { type Decoded, MessageDecoder, type Schemas } from "../../stream/decode/decoder.ts";
import { fieldsOf, type MessageLayout } from "../../stream/decode/fields.ts";
import type { Message } from "../../stream/stream.ts";

export interface ScoredBatch extends Decoded, Scored {
  readonly model: SavedModel;
  readonly modelVersion: string;
  /** When scoring began, on the clock of `performance.now()`. */
  readonly startedAt: number;
}

interface LayoutChanges extends Pick<MessageLayout, "numbers"> {
  /** The header line of comma-separated messages, if not the model's own. */
  readonly messageColumns?: string;
}

/** Scores batches of messages. Its model can be replaced between two batches. */
export class Scorer {
  /** Told once of each column in which a value had to be taken as missing. */
  onUnreadable?: (text: string) => void;
  readonly #told = new Set<string>();
  readonly #changes: LayoutChanges;
  #current: { model: SavedModel; version: string; layout: MessageLayout; decoder: MessageDecoder };

  constructor(model: SavedModel, version: string, changes: LayoutChanges = {}) {
    this.#changes = changes;
    const layout = layoutFor(model, changes);
    this.#current = { model, version, layout, decoder: new MessageDecoder(layout) };
  }

  get version(): string {
    return this.#current.version;
  }

  use(model: SavedModel, version: string): void {
    const layout = layoutFor(model, this.#changes);
    // A retrained model mostly reads the same columns, whose texts the decoder knows by now.
    const isSame = isDeepStrictEqual(layout, this.#current.layout);
    this.#current = { model, version, layout, decoder: isSame ? this.#current.decoder : new MessageDecoder(layout) };
  }

  /** Scores blank messages, so that the first real ones do not wait for the model's tables and the compiler. */
  warmUp(): void {
    const blank = Object.fromEntries(this.#current.model.columns.map((name) => [name, ""]));
    const bytes = new TextEncoder().encode(JSON.stringify(blank));
    const blanks = Array.from(
      { length: 200 },
      (_, offset) => ({ partition: 0, offset, timestamp: 0, key: null, bytes }),
    );
    for (let round = 0; round < 20; round++) this.score(blanks);
  }

  score(messages: readonly Message[], schemas?: Schemas): ScoredBatch {
    const startedAt = performance.now();
    const { model, version, decoder } = this.#current;
    const decoded = decoder.decode(messages, schemas);
    const unreadable = this.onUnreadable && new UnreadableValues(this.#told);
    const scored = model.score(decoded, unreadable);
    for (const [column, text] of unreadable?.warnings() ?? []) {
      this.#told.add(column);
      this.onUnreadable?.(text);
    }
    return { ...decoded, ...scored, model, modelVersion: version, startedAt };
  }
}

function layoutFor(model: SavedModel, { messageColumns, numbers }: LayoutChanges): MessageLayout {
  const { columns: features, label, id, schema: { aliases } } = model;
  const header = (messageColumns ? fieldsOf(messageColumns) : undefined) ?? model.header;
  if (model.absentColumns(header).length === features.length) {
    throw new QuiverError(`--message-columns names none of the model's columns, which are ${listNames(features)}.`);
  }
  const strangers = numbers?.filter((name) => !features.includes(name)) ?? [];
  if (strangers.length > 0) {
    throw new QuiverError(
      `"numbers" names ${listNames(strangers)}, but the model's columns are ${listNames(features)}.`,
    );
  }
  return { features, label: label.column, id, aliases, header, numbers };
}
