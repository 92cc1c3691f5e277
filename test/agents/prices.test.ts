import { expect, test } from "vitest";
import { priceNotices } from "../../src/agents/billing.js";
import { costOf, pricesSchema, withOverrides } from "../../src/agents/prices.js";

const million = { input: 1e6, output: 0 };

test("each kind of token has its own price, and is counted once", () => {
  const prices = withOverrides({ mine: { input: 1, cachedInput: 10, cacheWrite: 100, output: 1000 } });
  expect(costOf(prices, "mine", { input: 6e6, cachedInput: 2e6, cacheWrite: 3e6, output: 4e6 })).toBe(4321);
});

test.each([
  ["claude-sonnet-4-5-20250929", 3],
  ["claude-sonnet-5-5", 2],
  ["openrouter/openai/GPT-5-mini", 0.25],
  ["gpt-5-codex", 1.25],
  ["us.anthropic.claude-sonnet-4-5-20250929-v1:0", 3],
  ["claude-haiku-4.5", 1],
  ["gpt-4.1-nano", 5],
  ["o3-mini", 5],
  ["gpt-5.9", 5],
  ["constructor", 5],
  [undefined, 5],
])("a million tokens into %s cost $%d", (model, dollars) => {
  expect(costOf(withOverrides(), model, million)).toBe(dollars);
});

test("an override beats every built-in entry that it covers, and can name a provider", () => {
  const free = { input: 0, output: 0 };
  const prices = withOverrides({ Claude: free, "ollama/": free, default: { input: 7, output: 7 } });
  expect(costOf(prices, "claude-opus-5-5", { ...million, cachedInput: 5e5 })).toBe(0);
  expect(costOf(prices, "ollama/qwen", million)).toBe(0);
  expect(costOf(prices, "unheard-of", { ...million, cachedInput: 5e5 })).toBe(7);
  expect(costOf(prices, "gpt-5", million)).toBe(1.25);
});

test.each([{ input: -1, output: 1 }, { input: 1 }, { input: 1, output: 1, cached: 1 }])(
  "refuses %o",
  (price) => {
    expect(pricesSchema.safeParse({ mine: price }).success).toBe(false);
  },
);

test("an API model without a price is named at the start", () => {
  const specs = ["openai:qwen", "openai:mine", "anthropic:claude-opus-5", "claude:opus"];
  expect(priceNotices(specs, withOverrides({ mine: { input: 0, output: 0 } }))).toEqual([
    expect.stringMatching(/^No price is known for qwen, so it counts at \$5 .* \$25 out/),
  ]);
});
