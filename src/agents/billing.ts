import type { PresetName } from "./presets/all.js";
import { accountOf } from "./presets/all.js";
import { isPriced, type Prices } from "./prices.js";
import { parseSpec } from "./spec.js";

/** The variables that move a program from a subscription to paid use without a word. */
const BEATS_LOGIN = ["ANTHROPIC_API_KEY", "ANTHROPIC_AUTH_TOKEN", "CODEX_API_KEY"];
/** These tell what a call cost, whatever the model. */
const KNOWS_PRICES: readonly PresetName[] = ["claude", "opencode", "aider"];

/** For each preset, whether a subscription or a metered key will pay. */
export function billingNotices(specs: readonly string[], env: NodeJS.ProcessEnv): string[] {
  const presets = specs.map(parseSpec).filter((spec) => spec.kind === "preset");
  const notices = presets.map((spec) => {
    const { kind, source } = accountOf(spec, env);
    if (kind === "unknown")
      return `Whether ${spec.name} uses a subscription or a metered key is not known: ${source}.`;
    if (kind === "subscription") {
      return `${spec.name} uses a subscription: ${source}. Its costs are not a bill, but what the same tokens would cost through an API. They count towards --max-cost.`;
    }
    const variable = BEATS_LOGIN.find(
      (name) => spec.name !== "opencode" && env[name] && source.endsWith(name),
    );
    const wayBack = variable ? ` To use your login instead, run \`env -u ${variable} nightschool …\`.` : "";
    return `${spec.name} is billed for each token, to ${source}.${wayBack}`;
  });
  return [...new Set(notices)];
}

/** A local model at the default price would use up a budget that it never touches. */
export function priceNotices(specs: readonly string[], prices: Prices): string[] {
  const { input, output } = prices.default;
  const models = specs.map(parseSpec).flatMap((spec) => {
    if (spec.kind === "command" || (spec.kind === "preset" && KNOWS_PRICES.includes(spec.name))) return [];
    return spec.model === undefined || isPriced(prices, spec.model) ? [] : [spec.model];
  });
  return [...new Set(models)].map(
    (model) =>
      `No price is known for ${model}, so it counts at $${input} for a million tokens in and $${output} out. That is a guess: limit the run with --max-attempts or --max-tokens. Or give its price under [prices] in nightschool.toml, 0 for a local model.`,
  );
}
