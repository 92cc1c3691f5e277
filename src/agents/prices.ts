import { z } from "zod";

/** A model's name may come from a program's output, and is looked up for each event. */
const MAX_NAME_CHARS = 500;

const dollars = z.number().min(0);
const priceSchema = z.strictObject({
  input: dollars,
  output: dollars,
  cachedInput: dollars.optional(),
  cacheWrite: dollars.optional(),
});

/** Dollars per million tokens. A cache price that is left out is the input price. */
type Price = Readonly<z.infer<typeof priceSchema>> & {
  /** It holds for one model, and not for all whose names start like it. */
  readonly isExact?: true;
};

/** By lower-case model name or its start. `default` prices plain commands and unknown models. */
export type Prices = Readonly<Record<string, Price> & { default: Price }>;

/** The user's overrides in the settings file. */
export const pricesSchema = z.record(z.string().min(1), priceSchema);

export interface Tokens {
  /** All input, the cached and cache-write tokens included. */
  readonly input: number;
  readonly output: number;
  readonly cachedInput?: number;
  readonly cacheWrite?: number;
}

function price(input: number, output: number, cachedInput = input, cacheWrite = input): Price {
  return { input, output, cachedInput, cacheWrite, isExact: true };
}

// List prices of the standard tier, from the model catalogue that opencode 1.19.5 ships.
const BUILT_IN: Prices = {
  default: price(5, 25, 0.5, 6.25),
  "claude-fable-5": price(10, 50, 1, 12.5),
  "claude-fable-5-1": price(10, 50, 0.25, 12.5),
  // This and claude-opus-5-6 are as Claude Code 2.1.358 reports their costs.
  "claude-fable-5-2": price(8, 40, 0.2, 10),
  "claude-opus-4-5": price(5, 25, 0.5, 6.25),
  "claude-opus-4-6": price(5, 25, 0.5, 6.25),
  "claude-opus-4-7": price(5, 25, 0.5, 6.25),
  "claude-opus-4-8": price(5, 25, 0.5, 6.25),
  "claude-opus-5": price(5, 25, 0.5, 6.25),
  "claude-opus-5-5": price(4, 20, 0.2, 5),
  "claude-opus-5-6": price(4, 20, 0.2, 5),
  "claude-sonnet-4-5": price(3, 15, 0.3, 3.75),
  "claude-sonnet-4-6": price(3, 15, 0.3, 3.75),
  "claude-sonnet-5": price(2, 10, 0.2, 2.5),
  "claude-sonnet-5-5": price(2, 10, 0.1, 2.5),
  "claude-haiku-4-5": price(1, 5, 0.1, 1.25),
  "claude-haiku-5-5": price(0.1, 0.5, 0.01, 0.125),
  "gpt-4.1": price(2, 8, 0.5),
  "gpt-4.1-mini": price(0.4, 1.6, 0.1),
  "gpt-4o": price(2.5, 10, 1.25),
  "gpt-4o-mini": price(0.15, 0.6, 0.075),
  "gpt-5": price(1.25, 10, 0.125),
  "gpt-5-mini": price(0.25, 2, 0.025),
  "gpt-5-nano": price(0.05, 0.4, 0.005),
  "gpt-5-pro": price(15, 120),
  "gpt-5.1": price(1.25, 10, 0.125),
  "gpt-5.2": price(1.75, 14, 0.175),
  "gpt-5.2-pro": price(21, 168),
  "gpt-5.3-codex": price(1.75, 14, 0.175),
  "gpt-5.4": price(2.5, 15, 0.25),
  "gpt-5.4-mini": price(0.75, 4.5, 0.075),
  "gpt-5.4-nano": price(0.2, 1.25, 0.02),
  "gpt-5.4-pro": price(30, 180),
  "gpt-5.5": price(5, 30, 0.5),
  "gpt-5.5-pro": price(30, 180),
  "gpt-5.6": price(4, 20, 0.4, 5),
  "gpt-5.6-luna": price(0.2, 1.2, 0.02, 0.25),
  "gpt-5.6-sol": price(4, 20, 0.4, 5),
  "gpt-5.6-terra": price(2, 12, 0.2, 2.5),
  "gpt-6-astra": price(10, 50, 1, 12.5),
  "gpt-6-luna": price(0.1, 0.5, 0.01, 0.125),
  "gpt-6-sol": price(2, 10, 0.2, 2.5),
  "gpt-6.1-sol": price(2, 10, 0.1, 2.5),
  "gpt-6.1-terra": price(1, 5, 0.05, 1.25),
  // The default model of Codex 0.177, which the catalogue lacks: assumed to cost what gpt-6-astra does.
  "gpt-6.3-astra": price(10, 50, 1, 12.5),
  o3: price(2, 8, 0.5),
  "o3-pro": price(20, 80),
  "o4-mini": price(1.1, 4.4, 0.275),
  "gemini-2.5-flash": price(0.3, 2.5, 0.03),
  "gemini-2.5-flash-lite": price(0.1, 0.4, 0.01),
  "gemini-2.5-pro": price(1.25, 10, 0.125),
  "gemini-3-flash": price(0.5, 3, 0.05),
  "gemini-3.1-flash-lite": price(0.25, 1.5, 0.025),
  "gemini-3.1-pro": price(2, 12, 0.2),
  "gemini-3.5-flash": price(1.5, 9, 0.15),
  "gemini-3.5-flash-lite": price(0.3, 2.5, 0.03),
  "gemini-3.6-flash": price(0.75, 3.75, 0.075),
  "gemini-3.7-flash": price(0.75, 3.75, 0.075),
  "gemini-3.8-flash": price(0.75, 3.75, 0.075),
  "gemini-4-argon": price(2, 10, 0.1),
};

/** The built-in table with the user's entries. An entry replaces every built-in one that it is the start of. */
export function withOverrides(overrides: z.infer<typeof pricesSchema> = {}): Prices {
  const own = Object.entries(overrides).map(([name, entry]) => [name.toLowerCase(), entry] as const);
  const rest = Object.entries(BUILT_IN).filter(([name]) => !own.some(([start]) => covers(start, name)));
  return { default: BUILT_IN.default, ...Object.fromEntries([...rest, ...own]) };
}

export function costOf(prices: Prices, model: string | undefined, tokens: Tokens): number {
  const {
    input,
    output,
    cachedInput = input,
    cacheWrite = input,
  } = priceOf(prices, model ?? "default") ?? prices.default;
  const read = tokens.cachedInput ?? 0;
  const written = tokens.cacheWrite ?? 0;
  const fresh = Math.max(0, tokens.input - read - written);
  return (fresh * input + read * cachedInput + written * cacheWrite + tokens.output * output) / 1e6;
}

export function isPriced(prices: Prices, model: string): boolean {
  return priceOf(prices, model) !== undefined;
}

/** The longest entry that fits decides, with or without a `provider/` before the name. */
function priceOf(prices: Prices, model: string): Price | undefined {
  const name = model.slice(0, MAX_NAME_CHARS).toLowerCase();
  const bare = name.slice(name.lastIndexOf("/") + 1);
  const exact = [bare, plainName(bare)];
  const matches = Object.entries(prices).filter(([start, { isExact }]) =>
    isExact ? exact.includes(start) : covers(start, name) || covers(start, bare),
  );
  return matches.sort(([a], [b]) => b.length - a.length)[0]?.[1];
}

/** Without what leaves the price as it is: a cloud's wrapping, a date, and a few words. */
function plainName(name: string): string {
  const plain = name
    .replace(/^(\w+\.)?anthropic\.|-v\d+(:\d+)?$|\[1m\]$/g, "")
    .replace(/[-@](\d{8}|\d{4}-\d\d-\d\d)$|-latest$|-preview(-\d\d-\d+|-customtools)?$|-codex$/, "");
  return plain.startsWith("claude") ? plain.replaceAll(".", "-") : plain;
}

/** A user's `gpt-5` covers `gpt-5-codex` but not `gpt-5.9`, which is another model at another price. */
function covers(start: string, name: string): boolean {
  return name.startsWith(start) && !(/\d$/.test(start) && /^[\d.]/.test(name.slice(start.length)));
}

/** A rule of thumb, for agents that count no tokens. */
export function tokensIn(chars: number): number {
  return Math.ceil(chars / 4);
}
