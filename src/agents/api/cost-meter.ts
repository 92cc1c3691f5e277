import { CAP_REACHED, type Usage } from "../agent.js";
import { costOf, isPriced, type Prices, type Tokens, tokensIn } from "../prices.js";
import type { Turn } from "./model.js";

const MAX_OUTPUT_TOKENS = 16_000;
/** Below this a reply is cut off before it says anything. */
const MIN_OUTPUT_TOKENS = 2000;

export function estimateTokens(content: unknown): number {
  const json = JSON.stringify(content, (key, value: unknown) => (key === "native" ? undefined : value));
  return tokensIn(json.length);
}

/** Adds up what one call spends, and foresees what its next request will cost. `size` is a request's estimate. */
export class CostMeter {
  usage: Usage = { inputTokens: 0, outputTokens: 0, costUsd: 0, estimated: false };
  private last = { size: 0, input: 0, isCached: false };

  constructor(
    private readonly prices: Prices,
    private readonly model: string,
    private readonly maxCostUsd = Number.POSITIVE_INFINITY,
  ) {}

  addTurn(size: number, { tokens, message }: Turn): void {
    this.add(tokens ?? { input: size, output: estimateTokens(message) }, tokens === undefined);
    const isCached = Boolean(tokens?.cachedInput || tokens?.cacheWrite);
    this.last = { size, input: tokens?.input ?? size, isCached };
  }

  /** The provider may bill a request that we hung up on, and will never say how much. */
  addAbandoned(size: number): void {
    this.add(this.expectedInput(size), true);
  }

  isSpent(): boolean {
    return this.usage.costUsd >= CAP_REACHED * this.maxCostUsd;
  }

  affords(size: number, requests: number): boolean {
    const each = this.cost({ ...this.expectedInput(size), output: MIN_OUTPUT_TOKENS });
    return this.usage.costUsd + requests * each <= this.maxCostUsd;
  }

  /** As many output tokens as the money left buys. */
  outputAllowance(size: number): number {
    const perToken = this.cost({ input: 0, output: 1 });
    if (perToken === 0) return MAX_OUTPUT_TOKENS;
    const left = this.maxCostUsd - this.usage.costUsd - this.cost(this.expectedInput(size));
    return Math.min(MAX_OUTPUT_TOKENS, Math.max(MIN_OUTPUT_TOKENS, Math.floor(left / perToken)));
  }

  private expectedInput(size: number): Tokens {
    const { last } = this;
    // A conversation that was shortened no longer starts like the cached one.
    if (size < last.size) return { input: size, output: 0 };
    const added = size - last.size;
    const cache = last.isCached && { cachedInput: last.input, cacheWrite: added };
    return { input: last.input + added, output: 0, ...cache };
  }

  private add(tokens: Tokens, estimated: boolean): void {
    this.usage = {
      inputTokens: this.usage.inputTokens + tokens.input,
      outputTokens: this.usage.outputTokens + tokens.output,
      costUsd: this.usage.costUsd + this.cost(tokens),
      estimated: this.usage.estimated || estimated || !isPriced(this.prices, this.model),
    };
  }

  private cost(tokens: Tokens): number {
    return costOf(this.prices, this.model, tokens);
  }
}
