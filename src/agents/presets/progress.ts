import { withAbort } from "../../process/abort.js";
import type { AgentEnding, Failure, Usage } from "../agent.js";
import { costOf, type Prices, type Tokens } from "../prices.js";
import { Trace } from "../trace.js";

/** The longest that a program may spend in one stretch of retries. After that the night's own pause is better. */
const MAX_RETRYING_MS = 90_000;

export interface Spending {
  readonly model: string | undefined;
  readonly tokens: Tokens;
  /** What the program itself says that these tokens cost. */
  readonly costUsd?: number | undefined;
}

/** What is known of one call so far. Readers write it, and it says when to give up on the provider. */
export class Progress {
  readonly trace = new Trace();
  /** How the program itself says that the call ended. */
  ending: AgentEnding | undefined;
  /** The error that the program is retrying now. */
  retrying: Failure | undefined;
  /** The error over which the program was stopped. */
  gaveUpOn: Failure | undefined;
  /** The model has answered at least once. */
  hasAnswered = false;

  readonly #stop = new AbortController();
  readonly #maxRetryingMs: number;
  #usage: Usage = NOTHING;
  #timer: NodeJS.Timeout | undefined;
  #retryingSince = 0;
  #lost: { ms: number; to: Failure } | undefined;

  constructor(
    private readonly prices: Prices,
    private readonly timeoutMs: number,
  ) {
    this.#maxRetryingMs = Math.min(MAX_RETRYING_MS, timeoutMs / 3);
  }

  /** Gives `run` a signal that also aborts when waiting longer for the provider is not worth it. */
  async watch<T>(outer: AbortSignal | undefined, run: (signal: AbortSignal) => Promise<T>): Promise<T> {
    try {
      return await withAbort([outer, this.#stop.signal], undefined, run);
    } finally {
      clearTimeout(this.#timer);
    }
  }

  get usage(): Usage {
    return this.#usage;
  }

  /** The provider's fault, if that and not the agent used up the time. */
  get providerDelay(): Failure | undefined {
    return this.retrying ?? (this.#lost && this.#lost.ms > this.timeoutMs / 3 ? this.#lost.to : undefined);
  }

  modelAnswered(): void {
    this.hasAnswered = true;
    if (!this.retrying) return;
    this.#lost = { ms: (this.#lost?.ms ?? 0) + performance.now() - this.#retryingSince, to: this.retrying };
    this.retrying = undefined;
    clearTimeout(this.#timer);
  }

  retry(failure: Failure): void {
    if (!this.retrying) {
      this.#retryingSince = performance.now();
      this.#timer = setTimeout(() => this.#giveUp(), this.#maxRetryingMs);
    }
    this.retrying = failure;
    if ((failure.resetAt ?? 0) - Date.now() > this.#maxRetryingMs) this.#giveUp();
  }

  fail(failure: Failure): void {
    this.ending = { kind: "failed", failure };
  }

  spend({ model, tokens, costUsd }: Spending): void {
    const usage = this.#usage;
    this.#usage = {
      inputTokens: usage.inputTokens + tokens.input,
      outputTokens: usage.outputTokens + tokens.output,
      costUsd: usage.costUsd + (costUsd ?? costOf(this.prices, model, tokens)),
      estimated: usage.estimated || costUsd === undefined,
    };
  }

  /** The program's own total replaces what was added up on the way. */
  spentInAll(parts: readonly Spending[]): void {
    this.#usage = NOTHING;
    for (const part of parts) this.spend(part);
  }

  #giveUp(): void {
    this.gaveUpOn ??= this.retrying;
    this.#stop.abort();
  }
}

const NOTHING: Usage = { inputTokens: 0, outputTokens: 0, costUsd: 0, estimated: false };
