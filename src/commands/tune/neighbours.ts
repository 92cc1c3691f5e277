import { PRESETS } from "../../agents/presets/all.js";
import type { Prices } from "../../agents/prices.js";
import { costOf } from "../../agents/prices.js";
import { parseSpec } from "../../agents/spec.js";
import { UsageError } from "../../support/errors.js";

/** Each maker's smaller models, dearest first. */
const LADDERS = {
  claude: ["claude-sonnet-5-5", "claude-haiku-5-5"],
  gpt: ["gpt-6.1-sol", "gpt-6.1-terra", "gpt-6-luna"],
  gemini: ["gemini-3.8-flash", "gemini-3.5-flash-lite"],
};
const MAKERS: Readonly<Record<string, keyof typeof LADDERS>> = {
  claude: "claude",
  anthropic: "claude",
  codex: "gpt",
  gemini: "gemini",
};
const MOST_MODELS = 2;

/** The same agent with the next cheaper models, and with less thought or fewer words. */
export function cheaperNeighbours(text: string, prices: Prices): string[] {
  const spec = parseSpec(text);
  if (spec.kind === "command")
    throw new UsageError("A command has no known neighbours. Name the set-ups to race with --try.");
  const head = spec.kind === "preset" ? spec.name : spec.provider;
  const [, folder = "", given] = /^(.*\/)?(.+)$/.exec(spec.model ?? "") ?? [];
  const model = LADDERS.claude.find((name) => name.includes(`-${given}-`)) ?? given;
  const maker =
    (Object.keys(LADDERS) as (keyof typeof LADDERS)[]).find((name) => model?.startsWith(name)) ??
    MAKERS[head];
  const priceOf = (name: string | undefined): number => costOf(prices, name, { input: 1e6, output: 1e5 });
  const models = (maker ? LADDERS[maker] : [])
    .filter((name) => priceOf(name) < priceOf(model))
    .slice(0, MOST_MODELS);
  const option =
    spec.kind === "preset" && PRESETS[spec.name].tunes?.includes("effort") ? "effort=low" : "style=terse";
  const isSet = Object.hasOwn(spec.tuning ?? {}, option.replace(/=.*/, ""));
  return [
    ...models.map((name) => `${head}:${folder}${name}`),
    ...(isSet ? [] : [`${text.trim()}+${option}`]),
  ];
}
