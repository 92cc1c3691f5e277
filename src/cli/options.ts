import { z } from "zod";
import type { Setting } from "../settings/schema.js";
import { flagSchema, GROUPS } from "../settings/schema.js";
import { kebabCase } from "../support/text.js";
import type { Flag } from "./command.js";

/** The switches, which only `run` acts on. */
export const RUN_ONLY: readonly Setting[] = ["apply", "pastConversations", "reviewComments"];
const REPEATABLE: readonly Setting[] = [
  "reviewers",
  "evals",
  "scope",
  "locked",
  "writable",
  "passEnv",
  "expect",
];

/** What the help calls their values, where the flag's last word does not say it. */
const VALUE_NAMES: Readonly<Record<string, readonly Setting[]>> = {
  N: ["commits", "parallelism", "attemptsPerTask", "maxAttempts", "maxTokens", "maxIterations", "patience"],
  NUMBER: ["scoreThreshold", "fitWeight"],
  DOLLARS: ["maxCost"],
  DURATION: ["agentTimeout", "reviewTimeout", "initTimeout", "retryDelay"],
  SIZE: ["cacheLimit", "minFreeDisk"],
  "HH:MM": ["until"],
  AGENT: ["reviewers", "writer", "writerFallback"],
  FILE: ["evals", "features", "criteria", "policy", "config"],
  DIR: ["repo", "home"],
  PATH: ["writable"],
  GLOB: ["scope", "locked"],
  TEXT: ["prompt", "expect", "seed"],
  NAME: ["passEnv", "feature"],
  URL: ["redis"],
};

/** Only a night, or a command that writes edits, acts on these. */
const FOR_EDITS: readonly Setting[] = ["patience", "scoreThreshold", "gate", "objective", "scope", "locked"];

/** A flag that takes one value. Given twice, the last wins. */
export const oneValue = {
  type: "string",
  requiresArg: true,
  coerce: (value: string | string[]): string | undefined => [value].flat().at(-1),
} as const;

export const conversationsOption = {
  conversations: { type: "boolean", describe: "Include the tasks that were made from your conversations" },
} as const;

/** Flags for the named settings. Values stay text here: the settings schema reads and checks them. */
export function settingOptions(names: readonly Setting[]): Record<string, Flag> {
  return Object.fromEntries(
    names.map((name): [string, Flag] => {
      const schema = flagSchema.shape[name].unwrap();
      const describe = schema.description;
      const group = `${Object.keys(GROUPS).find((title) => GROUPS[title]?.includes(name))}:`;
      if (RUN_ONLY.includes(name)) return [kebabCase(name), { describe, group, type: "boolean" }];
      const coerce = REPEATABLE.includes(name) ? undefined : oneValue.coerce;
      const value =
        schema instanceof z.ZodEnum
          ? schema.options.join("|")
          : Object.keys(VALUE_NAMES).find((word) => VALUE_NAMES[word]?.includes(name));
      return [kebabCase(name), { ...oneValue, describe, group, coerce, value }];
    }),
  );
}

export function settingOptionsExcept(names: readonly Setting[]): Record<string, Flag> {
  return settingOptions(
    Object.values(GROUPS)
      .flat()
      .filter((name) => !names.includes(name)),
  );
}

/** Takes all of `run`'s flags, as it always has, so that scripts can share them. Its help shows those that it obeys. */
export function obeyedOptions(obeyed: readonly Setting[]): Record<string, Flag> {
  const shown = obeyed.map(kebabCase);
  const accepted = settingOptionsExcept(RUN_ONLY.filter((name) => !obeyed.includes(name)));
  return Object.fromEntries(
    Object.entries(accepted).map(([flag, option]) => [flag, { ...option, hidden: !shown.includes(flag) }]),
  );
}

/** What a command obeys that buys attempts, and proposes no edit. */
export const EXPERIMENT_SETTINGS: readonly Setting[] = Object.values(GROUPS)
  .flat()
  .filter((name) => !RUN_ONLY.includes(name) && !FOR_EDITS.includes(name));

/** What every command that reads a store takes. Pass the flags to `openProject`. */
export const locationOptions: Record<string, Flag> = Object.fromEntries(
  Object.entries(settingOptions(["repo", "home", "config"])).map(([name, option]) => [
    name,
    { ...option, group: "Where:" },
  ]),
);
