import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Redis } from "ioredis";
import type { z } from "zod";
import { CannotWorkError, messageOf } from "../../support/errors.js";
import { oneLine } from "../../support/text.js";
import type { Card } from "./cards.js";
import { BEAT_MS, FAREWELL_MS } from "./limits.js";
import { Mail } from "./mail.js";
import type { ToRun, ToWorker } from "./messages.js";
import { Parcels } from "./parcels.js";
import { connect, type Server } from "./redis.js";
import { type Member, Roster, type Side } from "./roster.js";
import { within } from "./waiting.js";

/** A connection that answers nothing for this long is cut and made anew. */
const DEAD_SOCKET_MS = 30_000;

export interface Listener<Message> {
  readonly schema: z.ZodType<Message>;
  onMessage(message: Message): void;
  /** `peers` are those on the other side. The `gone` ones were silent for too long. */
  onBeat(peers: ReadonlyMap<string, Member>, gone: readonly string[]): void;
  say(text: string): void;
}

/** One run's or one worker's place in Redis: its card, its queue and its view of the other side. */
export class Link {
  readonly id = randomUUID();
  readonly parcels: Parcels;
  private readonly mail: Mail;
  private readonly own: Roster;
  private readonly peers: Roster;
  private readonly closing = new AbortController();
  private say: (text: string) => void = () => {};
  private lastTrouble = "";

  /** Parcels have their own connection, so that a large one holds up no heartbeat. */
  static async open(server: Server, side: Side, card: Card): Promise<Link> {
    const redis = await connect(server);
    let bulk: Redis | undefined;
    try {
      bulk = await connect(server);
      const link = new Link(server.address, card, redis, bulk, side);
      await link.own.announce(link.id, card, false).catch((error) => {
        throw new CannotWorkError(`Cannot write to Redis at ${server.address}: ${messageOf(error)}`);
      });
      return link;
    } catch (error) {
      redis.disconnect();
      bulk?.disconnect();
      throw error;
    }
  }

  private constructor(
    readonly address: string,
    readonly card: Card,
    private readonly redis: Redis,
    private readonly bulk: Redis,
    side: Side,
  ) {
    this.parcels = new Parcels(bulk);
    this.mail = new Mail(redis, (error) => this.report(error));
    this.own = new Roster(redis, side);
    this.peers = new Roster(redis, side === "runs" ? "workers" : "runs");
  }

  listen<Message>(listener: Listener<Message>): void {
    this.say = (text) => {
      if (!this.closing.signal.aborted) listener.say(text);
    };
    this.watchConnection();
    this.mail.read(this.id, (data) => {
      const read = listener.schema.safeParse(data);
      if (!read.success) this.say(`Ignored a message that is not valid: ${oneLine(read.error.message)}`);
      else if (!this.closing.signal.aborted) listener.onMessage(read.data);
    });
    void this.keepBeating(listener);
  }

  async post(to: string, message: ToRun | ToWorker): Promise<void> {
    await Promise.all([this.peers.list(to), this.mail.post(to, message)]);
  }

  /** For a fault that a later beat makes up for. */
  report(error: unknown): void {
    const text = oneLine(messageOf(error));
    // Outages are told of once, and a restart may lose the message that was being read.
    const isKnown = this.redis.status !== "ready" || /ECONN|EPIPE|Missing (key|lock)/.test(text);
    if (isKnown || text === this.lastTrouble) return;
    this.lastTrouble = text;
    this.say(`Trouble with Redis, which will be tried again: ${text}`);
  }

  async close(): Promise<void> {
    this.closing.abort();
    const leave = async (): Promise<void> => {
      await Promise.all([this.mail.stopReading(), this.own.announce(this.id, this.card, true)]);
      await Promise.all([this.mail.remove(this.id), this.bulk.ping()]);
    };
    await within(FAREWELL_MS, Promise.allSettled([leave()]));
    this.redis.disconnect();
    this.bulk.disconnect();
  }

  private watchConnection(): void {
    let isAway = false;
    this.redis.on("reconnecting", () => {
      if (!isAway) this.say(`Lost Redis at ${this.address}. Running agents go on; the rest waits for it.`);
      isAway = true;
    });
    this.redis.on("ready", () => {
      if (isAway) this.say("Redis is back.");
      isAway = false;
    });
  }

  private async keepBeating(listener: Pick<Listener<unknown>, "onBeat">): Promise<void> {
    const { signal } = this.closing;
    while (!signal.aborted) {
      // ioredis's own socketTimeout leaves a timer behind, which keeps the process from ending.
      const watchdog = setInterval(() => this.redis.stream.destroy(), DEAD_SOCKET_MS).unref();
      try {
        const [gone] = await Promise.all([
          this.peers.refresh(),
          this.own.announce(this.id, this.card, false),
        ]);
        if (signal.aborted) return;
        listener.onBeat(this.peers.members, gone);
        for (const id of gone) await Promise.all([this.peers.strike(id), this.mail.remove(id)]);
      } catch (error) {
        this.report(error);
      } finally {
        clearInterval(watchdog);
      }
      await sleep(BEAT_MS, undefined, { signal }).catch(() => {});
    }
  }
}
