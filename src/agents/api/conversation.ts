import { setTimeout as sleep } from "node:timers/promises";
import type { Failure } from "../agent.js";
import { type CostMeter, estimateTokens } from "./cost-meter.js";
import type { Model } from "./fallbacks.js";
import type { Message, ModelRequest, Turn } from "./model.js";
import { shorten } from "./shorten.js";

const MAX_RETRIES = 4;
const FIRST_WAIT_MS = 1000;
const LONGEST_WAIT_MS = 60_000;

export interface ModelClient {
  readonly model: Model;
  readonly classify: (error: unknown) => Failure;
  readonly meter: CostMeter;
  /** In epoch milliseconds. The request's signal fires then at the latest. */
  readonly deadline: number;
}

type FixedParts = Pick<ModelRequest, "system" | "tools" | "needsTools" | "signal">;
type TurnOptions = Pick<ModelRequest, "mustAnswer" | "schema">;

/** One call's messages, and the work of getting the next turn from the provider. */
export class Conversation {
  turns = 0;
  slowestTurnMs = 0;
  /** Time spent on requests that brought no turn, and on waiting between them. */
  lostMs = 0;
  private messages: Message[] = [];

  constructor(
    private readonly client: ModelClient,
    private readonly fixed: FixedParts,
  ) {}

  add(message: Message): void {
    this.messages.push(message);
  }

  /** Estimated tokens, with the messages that are about to be added. */
  size(...coming: Message[]): number {
    return estimateTokens([this.fixed.system, this.fixed.tools, this.messages, ...coming]);
  }

  shortenHistory(): boolean {
    const shortened = shorten(this.messages);
    this.messages = shortened ?? this.messages;
    return shortened !== undefined;
  }

  /** Undefined when the signal fired first. */
  async nextTurn(ask: TurnOptions): Promise<Turn | Failure | undefined> {
    const { signal } = this.fixed;
    for (let retries = 0; !signal.aborted; ) {
      const started = Date.now();
      const answer = await this.send(ask);
      if (answer && "message" in answer) {
        this.turns += 1;
        this.slowestTurnMs = Math.max(this.slowestTurnMs, Date.now() - started);
        return answer;
      }
      if (answer?.class === "context" && this.shortenHistory()) continue;
      const waitMs = answer && this.waitBeforeRetry(answer, retries++);
      if (waitMs !== undefined) await sleep(waitMs, undefined, { signal }).catch(() => undefined);
      this.lostMs += Date.now() - started;
      if (waitMs === undefined) return answer;
    }
    return undefined;
  }

  private async send(ask: TurnOptions): Promise<Turn | Failure | undefined> {
    const { model, meter, classify } = this.client;
    const size = this.size();
    const maxOutputTokens = meter.outputAllowance(size);
    try {
      const turn = await model({ ...this.fixed, ...ask, messages: this.messages, maxOutputTokens });
      meter.addTurn(size, turn);
      return turn;
    } catch (error) {
      if (!this.fixed.signal.aborted) return classify(error);
      meter.addAbandoned(size);
      return undefined;
    }
  }

  /** Only a conversation that has been paid for is worth holding open. Other waits are the night's to plan. */
  private waitBeforeRetry(failure: Failure, retries: number): number | undefined {
    if (this.turns === 0 || retries >= MAX_RETRIES) return undefined;
    if (failure.class !== "transient" && failure.class !== "rate-limit") return undefined;
    const backOffMs = FIRST_WAIT_MS * 2 ** retries * (0.5 + Math.random());
    const waitMs = failure.resetAt === undefined ? backOffMs : Math.max(0, failure.resetAt - Date.now());
    return waitMs <= Math.min(LONGEST_WAIT_MS, (this.client.deadline - Date.now()) / 2) ? waitMs : undefined;
  }
}
