import { Queue, Worker } from "bullmq";
import type { Redis } from "ioredis";
import { checkSize } from "./limits.js";
import { PREFIX } from "./redis.js";

/** A BullMQ queue for each run and each worker. BullMQ never repeats a job: only the run may spend money twice. */
export class Mail {
  private readonly queues = new Map<string, Queue>();
  private reader: Worker | undefined;

  constructor(
    private readonly redis: Redis,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Hands over the messages for `id`, one at a time and in order. */
  read(id: string, onMessage: (data: unknown) => void): void {
    const options = { connection: this.redis, prefix: PREFIX, skipStalledCheck: true, runRetryDelay: 1000 };
    this.reader = new Worker(id, async ({ data }) => onMessage(data), options)
      .on("error", this.onError)
      .on("failed", (_job, error) => this.onError(error));
  }

  async post(to: string, message: { readonly type: string }): Promise<void> {
    checkSize("message", Buffer.byteLength(JSON.stringify(message)));
    await this.queueOf(to).add(message.type, message, { removeOnComplete: true, removeOnFail: true });
  }

  /** Removes a queue, with all that is in it. */
  async remove(id: string): Promise<void> {
    const queue = this.queueOf(id);
    this.queues.delete(id);
    await queue.obliterate({ force: true }).finally(() => queue.close());
  }

  async stopReading(): Promise<void> {
    await this.reader?.close(true);
  }

  private queueOf(id: string): Queue {
    const options = { connection: this.redis, prefix: PREFIX, streams: { events: { maxLen: 10 } } };
    const queue = this.queues.get(id) ?? new Queue(id, options).on("error", this.onError);
    this.queues.set(id, queue);
    return queue;
  }
}
