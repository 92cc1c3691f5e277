import type { Redis } from "ioredis";
import { checkSize, type MOST_BYTES, PARCEL_LIFE_MS } from "./limits.js";
import { PREFIX } from "./redis.js";

type Content = keyof typeof MOST_BYTES;

export interface Parcel {
  readonly name: string;
  readonly content: Content;
  /** Called only when Redis lacks it. */
  load(): Promise<Buffer>;
}

/** It expired, or Redis lost its data. */
export class ParcelMissingError extends Error {}

const keyOf = (name: string): string => `${PREFIX}:parcel:${name}`;

/** Code, docs and patches, which travel beside the messages and expire. */
export class Parcels {
  private readonly uploads = new Map<string, Promise<void>>();

  constructor(private readonly redis: Redis) {}

  put(parcel: Parcel): Promise<void> {
    const { name } = parcel;
    const upload = this.uploads.get(name) ?? this.upload(parcel).finally(() => this.uploads.delete(name));
    this.uploads.set(name, upload);
    return upload;
  }

  async get(name: string, content: Content): Promise<Buffer> {
    checkSize(content, await this.redis.strlen(keyOf(name)));
    const bytes = await this.redis.getBuffer(keyOf(name));
    if (bytes === null) throw new ParcelMissingError(`Redis no longer has the ${content}.`);
    return bytes;
  }

  /** Nobody waits for this. What it fails to remove expires. */
  discard(names: readonly string[]): void {
    if (names.length > 0) this.redis.unlink(names.map(keyOf)).catch(() => {});
  }

  private async upload({ name, content, load }: Parcel): Promise<void> {
    if (await this.redis.pexpire(keyOf(name), PARCEL_LIFE_MS)) return;
    const bytes = await load();
    checkSize(content, bytes.length);
    await this.redis.set(keyOf(name), bytes, "PX", PARCEL_LIFE_MS);
  }
}
