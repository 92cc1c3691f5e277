import { findProgram } from "../process/paths.js";
import { UsageError } from "../support/errors.js";
import { oneLine } from "../support/text.js";
import type { PresetName } from "./presets/all.js";
import { PRESET_NAMES, PRESETS, programOf } from "./presets/all.js";
import { splitCommand } from "./split-command.js";
import type { Tuning } from "./tuning.js";
import { readTuning, TUNING_SUFFIX } from "./tuning.js";

const API_PROVIDERS = ["anthropic", "openai"] as const;

export type Spec =
  | {
      readonly kind: "preset";
      readonly name: PresetName;
      readonly model: string | undefined;
      readonly tuning?: Tuning;
    }
  | {
      readonly kind: "api";
      readonly provider: (typeof API_PROVIDERS)[number];
      readonly model: string;
      readonly tuning?: Tuning;
    }
  | { readonly kind: "command"; readonly argv: readonly [string, ...string[]] };

export function parseSpec(text: string): Spec {
  const { name, provider, model } = readName(text);
  const badModel = model === undefined ? provider !== undefined : !/^[^\s\0,-][^\s\0,]*$/.test(model);
  if ((name ?? provider) && badModel) {
    throw new UsageError(
      `The agent "${oneLine(text)}" needs one model's name and nothing else: write ${name ?? provider}:MODEL. To pass flags, give a whole command.`,
    );
  }
  if (name) return { kind: "preset", name, model, tuning: readTuning(text, PRESETS[name].tunes ?? []) };
  if (provider && model) return { kind: "api", provider, model, tuning: readTuning(text, []) };

  const [program, ...args] = splitCommand(text);
  if (!program) {
    throw new UsageError(
      `An agent is empty. Give a preset (${PRESET_NAMES.join(", ")}), anthropic:MODEL, openai:MODEL or a command.`,
    );
  }
  return { kind: "command", argv: [program, ...args] };
}

/** Commas split a value only if every part is a preset or an API spec, since a command may hold commas. */
export function splitSpecList(values: readonly string[]): string[] {
  return values.flatMap((value) => {
    const parts = value.split(",").map((part) => part.trim());
    const given = parts.filter(Boolean);
    return given.length > 0 && given.every(isNamed) ? given : [value];
  });
}

/** Agents with one provider share its rate limits. A subscription's are its program's own. Null for a command, since nothing tells which it uses. */
export function providerOf(spec: Spec): string | null {
  if (spec.kind !== "preset") return spec.kind === "api" ? spec.provider : null;
  return spec.name === "opencode" && spec.model ? `opencode:${spec.model.split("/")[0]}` : spec.name;
}

export function installedPresets(env: NodeJS.ProcessEnv): PresetName[] {
  return PRESET_NAMES.filter((name) => findProgram(programOf(name), env, process.cwd()) !== undefined);
}

function isNamed(text: string): boolean {
  const { name, provider } = readName(text);
  return (name ?? provider) !== undefined && !/\s/.test(text);
}

function readName(text: string): {
  name: PresetName | undefined;
  provider: (typeof API_PROVIDERS)[number] | undefined;
  model: string | undefined;
} {
  const [, head, model] = /^([^:]*)(?::(.*))?$/s.exec(text.trim().replace(TUNING_SUFFIX, "")) ?? [];
  return {
    name: PRESET_NAMES.find((name) => name === head),
    provider: API_PROVIDERS.find((provider) => provider === head),
    model,
  };
}
