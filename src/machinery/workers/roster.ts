import type { Redis } from "ioredis";
import { z } from "zod";
import { type Card, cardSchema } from "./cards.js";
import { CARD_LIFE_MS, MISSED_BEATS } from "./limits.js";
import { idSchema } from "./messages.js";
import { PREFIX } from "./redis.js";

const entrySchema = z.object({ card: cardSchema, writtenAt: z.number(), hasLeft: z.boolean() });
const cardKey = (id: string): string => `${PREFIX}:card:${id}`;

export type Side = "runs" | "workers";

export interface Member {
  readonly card: Card;
  /** A `seen` card may be all that a killed process left. A `renewed` one has changed since the last look. */
  readonly state: "seen" | "renewed" | "silent" | "left";
}

/** Who is there, on one side. Each keeps a card in Redis that expires unless it is renewed. */
export class Roster {
  readonly members = new Map<string, Member & { readonly writtenAt: number }>();
  private readonly missed = new Map<string, number>();
  private readonly key: string;

  constructor(
    private readonly redis: Redis,
    side: Side,
  ) {
    this.key = `${PREFIX}:${side}`;
  }

  async announce(id: string, card: Card, hasLeft: boolean): Promise<void> {
    const entry = JSON.stringify({ card, hasLeft, writtenAt: Date.now() });
    await Promise.all([this.redis.set(cardKey(id), entry, "PX", CARD_LIFE_MS), this.list(id)]);
  }

  /** Whoever has a queue must be listed, so that the queue is removed after them. */
  async list(id: string): Promise<void> {
    await this.redis.sadd(this.key, id);
  }

  async strike(id: string): Promise<void> {
    await this.redis.srem(this.key, id);
  }

  /** Reads the cards, and returns the ids that have had none for too long. */
  async refresh(): Promise<string[]> {
    const listed = (await this.redis.smembers(this.key)).filter((id) => idSchema.safeParse(id).success);
    const ids = [...new Set([...listed, ...this.missed.keys()])];
    const texts = ids.length > 0 ? await this.redis.mget(ids.map(cardKey)) : [];
    for (const [at, id] of ids.entries()) this.note(id, readEntry(texts[at]));
    const gone = ids.filter((id) => (this.missed.get(id) ?? 0) >= MISSED_BEATS);
    for (const id of gone) {
      this.members.delete(id);
      this.missed.delete(id);
    }
    return gone;
  }

  private note(id: string, entry: z.infer<typeof entrySchema> | null): void {
    const known = this.members.get(id);
    this.missed.set(id, entry ? 0 : (this.missed.get(id) ?? 0) + 1);
    if (entry) {
      const state = known && known.writtenAt !== entry.writtenAt ? "renewed" : "seen";
      this.members.set(id, { ...entry, state: entry.hasLeft ? "left" : state });
    } else if (known && known.state !== "left") this.members.set(id, { ...known, state: "silent" });
  }
}

function readEntry(text: string | null | undefined): z.infer<typeof entrySchema> | null {
  try {
    return text ? entrySchema.parse(JSON.parse(text)) : null;
  } catch {
    return null;
  }
}
