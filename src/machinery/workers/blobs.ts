import type { Redis } from "ioredis";
import { BLOB_TTL_MS, checkSize, type MOST_BYTES } from "./limits.js";
import { PREFIX } from "./redis.js";

type Content = keyof typeof MOST_BYTES;

export interface Upload {
  readonly name: string;
  readonly content: Content;
  /** Called only when Redis lacks it. */
  load(): Promise<Buffer>;
}

/** It expired, or Redis lost its data. */
export class BlobMissingError extends Error {}

const keyOf = (name: string): string => `${PREFIX}:blob:${name}`;

/** Code, docs and patches, which travel beside the requests and expire. */
export class Blobs {
  private readonly uploads = new Map<string, Promise<void>>();

  constructor(private readonly redis: Redis) {}

  put(blob: Upload): Promise<void> {
    const { name } = blob;
    const upload = this.uploads.get(name) ?? this.upload(blob).finally(() => this.uploads.delete(name));
    this.uploads.set(name, upload);
    return upload;
  }

  async get(name: string, content: Content): Promise<Buffer> {
    checkSize(content, await this.redis.strlen(keyOf(name)));
    const bytes = await this.redis.getBuffer(keyOf(name));
    if (bytes === null) throw new BlobMissingError(`Redis no longer has the ${content}.`);
    return bytes;
  }

  /** Nobody waits for this. What it fails to remove expires. */
  discard(names: readonly string[]): void {
    if (names.length > 0) this.redis.unlink(names.map(keyOf)).catch(() => {});
  }

  private async upload({ name, content, load }: Upload): Promise<void> {
    if (await this.redis.pexpire(keyOf(name), BLOB_TTL_MS)) return;
    const bytes = await load();
    checkSize(content, bytes.length);
    await this.redis.set(keyOf(name), bytes, "PX", BLOB_TTL_MS);
  }
}
