import type { Buffer } from "node:buffer";
import type { Broker } from "kafkajs";

/** A request in kafkajs's form, with the way to read its answer. */
export interface Exchange<Answer> {
  readonly request: { apiKey: number; apiVersion: number; apiName: string; encode(): unknown };
  readonly response: { decode(payload: Buffer): Answer; parse(answer: Answer): Answer | Promise<Answer> };
}

/** What kafkajs's types leave out of a broker, and is needed to send it a request of our own. */
export interface RawBroker extends Broker {
  readonly versions: Readonly<Record<number, { readonly maxVersion: number }>>;
  readonly connectionPool: { send<Answer>(exchange: Exchange<Answer>): Promise<Answer> };
  lookupRequest<Answer>(apiKey: number, versions: unknown): (fields: object) => Exchange<Answer>;
}

/** Reads the primitive types of Kafka's protocol. Every offset and time fits a number. */
export class WireReader {
  constructor(readonly buffer: Buffer, public at = 0) {}

  int16(): number {
    return this.buffer.readInt16BE((this.at += 2) - 2);
  }

  int32(): number {
    return this.buffer.readInt32BE((this.at += 4) - 4);
  }

  int64(): number {
    return this.int32() * 2 ** 32 + (this.int32() >>> 0);
  }

  unsignedVarint(): number {
    const { buffer } = this;
    let byte = buffer[this.at++];
    let value = byte & 0x7f;
    for (let scale = 0x80; byte >= 0x80; scale *= 0x80) value += ((byte = buffer[this.at++]) & 0x7f) * scale;
    return value;
  }

  varint(): number {
    const zigzag = this.unsignedVarint();
    return zigzag & 1 ? -(zigzag + 1) / 2 : zigzag / 2;
  }

  /** A negative length stands for null, which takes no bytes. */
  skip(length: number): void {
    if (length > 0) this.at += length;
  }

  bytes(length: number): Buffer {
    return this.buffer.subarray(this.at, this.at += Math.max(0, length));
  }

  array<Item>(item: () => Item): Item[] {
    return Array.from({ length: Math.max(0, this.int32()) }, item);
  }
}
