import { resolve } from "node:path";
import { kebabCase, shellQuote } from "../support/text.js";
import type { GivenSettings } from "./schema.js";

/** The place is added by whoever prints the command, and the limits are what it is to change. */
const LEFT_OUT = ["repo", "home", "maxCost", "maxAttempts", "maxTokens", "maxIterations", "seed"];

/** The flags that repeat a run from any folder, quoted for a shell. */
export function runFlags({ config, redis, ...given }: GivenSettings): string {
  const flags = {
    ...given,
    config: config === undefined || config === "none" ? config : resolve(config),
    // The command is stored and shown, so the password must come from NIGHTSCHOOL_REDIS_PASSWORD.
    redis: redis?.replace(/^([^:]*:\/\/[^:@/]*):.*@/s, "$1@").replace("://@", "://"),
  };
  return Object.entries(flags)
    .filter(([name, value]) => value !== undefined && !LEFT_OUT.includes(name))
    .flatMap(([name, value]) =>
      [value].flat().map((one) => {
        if (typeof one === "boolean") return `--${one ? "" : "no-"}${kebabCase(name)}`;
        return `--${kebabCase(name)}${String(one).startsWith("-") ? "=" : " "}${shellQuote(String(one))}`;
      }),
    )
    .join(" ");
}
