import { Redis } from "ioredis";
import { messageOf, QuiverError, UsageError } from "../base/errors.ts";

const LONGEST_RECONNECT_WAIT_MS = 1000;
const FIRST_ANSWER_MS = 10_000;
/** What a server says once it is no longer the primary, or not yet ready to be one. The command has not been carried out. */
const NOT_PRIMARY = /^(UNBLOCKED|MASTERDOWN|LOADING)\b|\bREADONLY\b/;
/** What may pass by itself, as a wrong password or certificate will not. */
const AWAY = /ECONNREFUSED|ECONNRESET|ETIMEDOUT|E(HOST|NET)UNREACH|EAI_AGAIN|does not answer/;
const RECONNECT_AND_RESEND = 2;

/** The address without its user and password. */
export function shownQueue(url: string): string {
  const { protocol, host, pathname } = new URL(url);
  return `${protocol}//${host}${pathname.replace(/\/$/, "")}`;
}

/**
 * Fails if Redis does not answer now, unless it `mayBeAway`. Later it reconnects by itself, and commands wait until
 * it has.
 */
export async function connectRedis(url: string, { mayBeAway = false } = {}): Promise<Redis> {
  const address = URL.parse(url);
  if (!address?.host || !/^rediss?:$/.test(address.protocol) || !/^\/?\d*$/.test(address.pathname)) {
    throw new UsageError(
      "--queue and $QUIVER_QUEUE take the address of a Redis server, such as redis://127.0.0.1:6379.",
    );
  }
  const redis = new Redis(url, {
    maxRetriesPerRequest: null,
    retryStrategy: (tries) => Math.min(tries * 100, LONGEST_RECONNECT_WAIT_MS),
    // After a failover the same address leads to the new primary, but only for a new connection.
    reconnectOnError: ({ message }) => NOT_PRIMARY.test(message) && RECONNECT_AND_RESEND,
  });
  const failed = Promise.withResolvers<never>();
  const deadline = setTimeout(() => failed.reject(new Error("it does not answer")), FIRST_ANSWER_MS);
  redis.on("error", failed.reject);
  try {
    await Promise.race([redis.ping(), failed.promise]);
    return redis;
  } catch (error) {
    if (mayBeAway && AWAY.test(messageOf(error))) return redis;
    redis.disconnect();
    const wayOut = /NOAUTH|WRONGPASS/.test(messageOf(error))
      ? "Give its password: redis://:password@host."
      : "Check the address, and that Redis is running.";
    throw new QuiverError(
      `Cannot use the queue at ${shownQueue(url)}: ${messageOf(error).replace(/\.$/, "")}. ${wayOut}`,
    );
  } finally {
    clearTimeout(deadline);
  }
}
