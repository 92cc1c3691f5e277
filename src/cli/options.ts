import type { Options } from "yargs";
import type { Setting } from "../settings/schema.js";
import { flagSchema, GROUPS } from "../settings/schema.js";
import { kebabCase } from "../support/text.js";

/** The switches, which only `run` acts on. */
export const RUN_ONLY: readonly Setting[] = ["apply", "pastConversations", "reviewComments"];
const REPEATABLE: readonly Setting[] = ["reviewers", "evals", "scope", "locked", "passEnv", "expect"];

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
export function settingOptions(names: readonly Setting[]): Record<string, Options> {
  return Object.fromEntries(
    names.map((name): [string, Options] => {
      const describe = flagSchema.shape[name].unwrap().description;
      const group = `${Object.keys(GROUPS).find((title) => GROUPS[title]?.includes(name))}:`;
      if (RUN_ONLY.includes(name)) return [kebabCase(name), { describe, group, type: "boolean" }];
      const coerce = REPEATABLE.includes(name) ? undefined : oneValue.coerce;
      return [kebabCase(name), { ...oneValue, describe, group, coerce }];
    }),
  );
}

export function settingOptionsExcept(names: readonly Setting[]): Record<string, Options> {
  return settingOptions(
    Object.values(GROUPS)
      .flat()
      .filter((name) => !names.includes(name)),
  );
}

/** What every command that reads a store takes. Pass the flags to `openProject`. */
export const locationOptions: Record<string, Options> = Object.fromEntries(
  Object.entries(settingOptions(["repo", "home", "config"])).map(([name, option]) => [
    name,
    { ...option, group: "Where:" },
  ]),
);
