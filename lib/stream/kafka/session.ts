import { connect, isIP, type Socket } from "node:net";
import process from "node:process";
import type { Admin, Cluster, ISocketFactoryArgs, Kafka } from "kafkajs";
import { kafkajs } from "./library.ts";
import { clientConfig, type KafkaSettings } from "./settings.ts";

const KEEP_ALIVE_MS = 60_000;
const METADATA_AGE_MS = 30_000;

/** Clients that live and die together. It owns their sockets, because kafkajs's own disconnect waits for the broker. */
export class Session {
  readonly kafka: Kafka;
  readonly #sockets = new Set<Socket>();
  #closed = false;
  #admin?: Promise<Admin>;
  #cluster?: Promise<Cluster>;

  constructor(settings: KafkaSettings) {
    const { Kafka, logLevel } = kafkajs();
    this.kafka = new Kafka({
      ...clientConfig(settings),
      logLevel: logLevel.NOTHING,
      socketFactory: (target) => this.#open(target),
    });
  }

  admin(): Promise<Admin> {
    return this.#admin ??= connected(this.kafka.admin());
  }

  /** Direct access to the brokers, to read by offset and write by sequence. kafkajs hands it out only to an assigner. */
  cluster(): Promise<Cluster> {
    return this.#cluster ??= new Promise((resolve) => {
      this.kafka.consumer({
        groupId: "never-joined",
        allowAutoTopicCreation: false,
        metadataMaxAge: METADATA_AGE_MS,
        // So that a partition ends after its last message, even behind a transaction that is still open.
        readUncommitted: true,
        retry: {},
        partitionAssigners: [(parts) => {
          resolve(connected(parts.cluster));
          return kafkajs().PartitionAssigners.roundRobin(parts);
        }],
      });
    });
  }

  /** Fails every request in flight, at once. */
  close(): void {
    this.#closed = true;
    for (const socket of this.#sockets) socket.destroy(new Error("closed by Quiver"));
  }

  #open({ host, port, ssl, onConnect }: ISocketFactoryArgs): Socket {
    if (this.#closed) throw new Error("closed by Quiver");
    // TLS is loaded on use, since every workflow that streams imports this file.
    const socket = ssl
      ? process.getBuiltinModule("node:tls").connect(
        { host, port, ...isIP(host) ? {} : { servername: host }, ...ssl },
        onConnect,
      )
      : connect({ host, port }, onConnect);
    socket.setKeepAlive(true, KEEP_ALIVE_MS).setNoDelay(true);
    this.#sockets.add(socket);
    return socket.once("close", () => this.#sockets.delete(socket));
  }
}

async function connected<Client extends { connect(): Promise<void> }>(client: Client): Promise<Client> {
  await client.connect();
  return client;
}
