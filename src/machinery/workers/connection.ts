import { setTimeout as sleep } from "node:timers/promises";
import { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { within } from "../../support/deferred.js";
import { CannotWorkError, messageOf } from "../../support/errors.js";
import { oneLine } from "../../support/text.js";
import { Blobs } from "./blobs.js";
import { Heartbeats, type Side } from "./heartbeats.js";
import { BEAT_MS, SHUTDOWN_MS } from "./limits.js";
import type { PeerInfo } from "./peer.js";
import { connect, PREFIX, type Server } from "./redis.js";

/** A connection that answers nothing for this long is cut and made anew. */
const DEAD_SOCKET_MS = 30_000;
/** Each reply is an event, and may be large. */
const EVENTS_KEPT = 100;

/** One run's or one worker's place in Redis. */
export class Connection {
  say: (text: string) => void = () => {};
  readonly blobs: Blobs;
  readonly heartbeats: Heartbeats;
  /** For BullMQ's classes. */
  readonly options: { readonly connection: Redis; readonly prefix: string };
  private readonly closing = new AbortController();
  private lastTrouble = "";

  /** Blobs have their own socket, so that a large one holds up no heartbeat. */
  static async open(server: Server, side: Side, info: PeerInfo): Promise<Connection> {
    const redis = await connect(server);
    let bulk: Redis | undefined;
    try {
      bulk = await connect(server);
      const connection = new Connection(server.address, info, redis, bulk, side);
      await connection.heartbeats.send().catch((error) => {
        throw new CannotWorkError(`Cannot write to Redis at ${server.address}: ${messageOf(error)}`);
      });
      return connection;
    } catch (error) {
      redis.disconnect();
      bulk?.disconnect();
      throw error;
    }
  }

  private constructor(
    readonly address: string,
    readonly info: PeerInfo,
    private readonly redis: Redis,
    private readonly bulk: Redis,
    side: Side,
  ) {
    this.blobs = new Blobs(bulk);
    this.heartbeats = new Heartbeats(redis, side, info);
    this.options = { connection: redis, prefix: PREFIX };
    let isAway = false;
    redis.on("reconnecting", () => {
      if (!isAway) this.say(`Lost Redis at ${address}. Running agents go on; the rest waits for it.`);
      isAway = true;
    });
    redis.on("ready", () => {
      if (isAway) this.say("Redis is back.");
      isAway = false;
    });
  }

  /** Each worker has one. */
  queueOf(workerId: string): Queue {
    const options = { ...this.options, streams: { events: { maxLen: EVENTS_KEPT } } };
    return new Queue(workerId, options).on("error", this.report);
  }

  async removeQueue(workerId: string): Promise<void> {
    const queue = this.queueOf(workerId);
    await queue.obliterate({ force: true }).finally(() => queue.close());
  }

  /** For a fault that a later try makes up for. */
  readonly report = (error: unknown): void => {
    const text = oneLine(messageOf(error));
    // Outages are told of once, and a restart may lose the requests that were being served.
    const isKnown =
      this.redis.status !== "ready" || /ECONN|EPIPE|Missing key|\block\b|active state/i.test(text);
    if (isKnown || text === this.lastTrouble) return;
    this.lastTrouble = text;
    this.say(`Trouble with Redis, which will be tried again: ${text}`);
  };

  /** Until `close`. `onBeat` gets the ids of the peers that have been silent for too long. */
  async keepBeating(onBeat: (gone: readonly string[]) => void): Promise<void> {
    const { signal } = this.closing;
    while (!signal.aborted) {
      // ioredis's own socketTimeout leaves a timer behind, which keeps the process from ending.
      const watchdog = setInterval(() => this.redis.stream.destroy(), DEAD_SOCKET_MS).unref();
      await Promise.all([this.heartbeats.read(), this.heartbeats.send()])
        .then(([gone]) => signal.aborted || onBeat(gone))
        .catch(this.report);
      clearInterval(watchdog);
      await sleep(BEAT_MS, undefined, { signal }).catch(() => {});
    }
  }

  /** `lastWork` gets a moment to end, if Redis is there. */
  async close(lastWork: Promise<unknown>): Promise<void> {
    this.closing.abort();
    this.say = () => {};
    await within(SHUTDOWN_MS, Promise.allSettled([this.heartbeats.send(true), this.bulk.ping(), lastWork]));
    this.redis.disconnect();
    this.bulk.disconnect();
  }
}
