import { randomUUID } from "node:crypto";
import type { Redis } from "ioredis";
import { z } from "zod";
import { parseJson } from "../../support/parse-json.js";
import { HEARTBEAT_TTL_MS, MISSED_BEATS } from "./limits.js";
import { type PeerInfo, peerInfoSchema } from "./peer.js";
import { PREFIX } from "./redis.js";

// Every version reads this key and this shape, so that a worker of another version is refused with the reason.
const keyOf = (id: string): string => `${PREFIX}:card:${id}`;
const heartbeatSchema = z.object({ card: peerInfoSchema, writtenAt: z.number(), hasLeft: z.boolean() });

export type Side = "runs" | "workers";

export interface Peer {
  readonly info: PeerInfo;
  readonly writtenAt: number;
  /** A `seen` heartbeat may be all that a killed process left. A `renewed` one has changed since the last look. */
  readonly state: "seen" | "renewed" | "silent" | "left";
}

/** Who is there, and what they offer. BullMQ lists only open connections, which outlive a machine that lost power. */
export class Heartbeats {
  readonly id = randomUUID();
  /** Those on the other side. */
  readonly peers = new Map<string, Peer>();
  private readonly missed = new Map<string, number>();

  constructor(
    private readonly redis: Redis,
    private readonly side: Side,
    private readonly info: PeerInfo,
  ) {}

  async send(hasLeft = false): Promise<void> {
    const text = JSON.stringify({ card: this.info, hasLeft, writtenAt: Date.now() });
    await this.redis.set(keyOf(this.id), text, "PX", HEARTBEAT_TTL_MS);
    await this.redis.sadd(`${PREFIX}:${this.side}`, this.id);
  }

  /** For a peer that is known only from a request, and may be dead already. */
  watch(id: string): void {
    if (!this.missed.has(id)) this.missed.set(id, 0);
  }

  /** Updates `peers`, and returns the ids that have had no heartbeat for too long. */
  async read(): Promise<string[]> {
    const list = `${PREFIX}:${this.side === "runs" ? "workers" : "runs"}`;
    for (const id of await this.redis.smembers(list)) if (z.uuid().safeParse(id).success) this.watch(id);
    const ids = [...this.missed.keys()];
    const texts = ids.length > 0 ? await this.redis.mget(ids.map(keyOf)) : [];
    for (const [at, id] of ids.entries()) this.note(id, texts[at] ?? "");
    const gone = ids.filter((id) => (this.missed.get(id) ?? 0) >= MISSED_BEATS);
    if (gone.length > 0) await this.redis.srem(list, gone);
    for (const id of gone) {
      this.peers.delete(id);
      this.missed.delete(id);
    }
    return gone;
  }

  private note(id: string, text: string): void {
    const beat = heartbeatSchema.safeParse(parseJson(text)).data;
    const known = this.peers.get(id);
    this.missed.set(id, beat ? 0 : (this.missed.get(id) ?? 0) + 1);
    if (beat) {
      const state = beat.hasLeft ? "left" : known && known.writtenAt !== beat.writtenAt ? "renewed" : "seen";
      this.peers.set(id, { info: beat.card, writtenAt: beat.writtenAt, state });
    } else if (known && known.state !== "left") this.peers.set(id, { ...known, state: "silent" });
  }
}
