import { classifyHttpFailure } from "../http-failure.js";
import { httpFailureOf } from "./failure.js";
import type { Adapter, Feature, ModelRequest, Turn } from "./model.js";

export type Model = (request: ModelRequest) => Promise<Turn>;

const MIN_OUTPUT_TOKENS = 1000;
const OUTPUT_LIMIT = /max_(completion_|output_)?tokens|output tokens|in the completion/i;
const UNKNOWN = "(unsupported|unrecognized|unknown|unexpected|extra|not (supported|permitted|allowed))";

/** How servers word their rejection of each feature. The first match that is still in use gives way. */
const REJECTIONS: readonly (readonly [Feature, RegExp])[] = [
  ["reasoning-with-tools", /reasoning_effort/],
  ["encrypted-reasoning", /encrypted.content/i],
  ["caching", /cache_control|prompt_cache/],
  ["max-completion-tokens", RegExp(`^(?=.*max_completion_tokens)(?=.*${UNKNOWN})`, "is")],
  [
    "schema",
    /response_format|text\.format|output_config|output.format|structured output|json.?schema|grammar/i,
  ],
  ["tool-choice", /tool_choice/],
  ["system-role", /(system|developer)\b.{0,30}not (supported|enabled)|not support\b.{0,10}system/i],
  ["tools", /not support\b.{0,10}(tool|function)|\btools?\b.{0,30}(not supported|requires --)/i],
];

/**
 * Asks again without what the server rejects. A rejected request is free, and what made one succeed is
 * kept for later ones.
 */
export function withFallbacks(adapter: Adapter): Model {
  const learned = new Set<Feature>();
  let outputLimit = Number.POSITIVE_INFINITY;
  return async (request) => {
    const dropped = new Set([...learned].filter((feature) => mayDrop(feature, request)));
    let maxOutputTokens = Math.min(request.maxOutputTokens, outputLimit);
    let isModelLimit = false;
    for (;;) {
      try {
        const turn = await adapter({ ...request, maxOutputTokens }, dropped);
        for (const feature of dropped) learned.add(feature);
        if (isModelLimit) outputLimit = maxOutputTokens;
        return turn;
      } catch (error) {
        const { status = 0, message } = httpFailureOf(error);
        if (![400, 422, 500, 501].includes(status)) throw error;
        const canDrop = (feature: Feature): boolean => !dropped.has(feature) && mayDrop(feature, request);
        const named = REJECTIONS.find(([feature, words]) => canDrop(feature) && words.test(message));
        const failureClass = classifyHttpFailure({ status, message }).class;
        if (named) dropped.add(named[0]);
        else if (OUTPUT_LIMIT.test(message) && maxOutputTokens >= 2 * MIN_OUTPUT_TOKENS) {
          maxOutputTokens = Math.floor(maxOutputTokens / 2);
          isModelLimit = failureClass !== "context";
        } else if (failureClass === "fatal" && canDrop("schema")) dropped.add("schema");
        else throw error;
      }
    }
  };
}

function mayDrop(feature: Feature, request: ModelRequest): boolean {
  if (feature === "schema") return request.schema !== undefined;
  return feature !== "tools" || !request.needsTools;
}
