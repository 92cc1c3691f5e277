import { homedir } from "node:os";
import type { DocLoading } from "../doc-loading.js";
import { LOADS_NOTHING } from "../doc-loading.js";
import type { Env } from "../state-folders.js";
import { aider } from "./aider.js";
import { claude } from "./claude.js";
import { codex } from "./codex.js";
import { copilot } from "./copilot.js";
import { cursor } from "./cursor.js";
import { gemini } from "./gemini.js";
import { opencode } from "./opencode.js";
import type { Account, Preset } from "./preset.js";

/** In the order in which a default is chosen. */
export const PRESETS = { claude, codex, gemini, opencode, copilot, cursor, aider } satisfies Record<
  string,
  Preset
>;

export type PresetName = keyof typeof PRESETS;

export const PRESET_NAMES = Object.keys(PRESETS) as PresetName[];

export const DOC_LOADING = Object.fromEntries(
  PRESET_NAMES.map((name) => [name, { ...LOADS_NOTHING, ...PRESETS[name].docs }]),
) as Readonly<Record<PresetName, DocLoading>>;

export function programOf(name: PresetName): string {
  return PRESETS[name].program ?? name;
}

/** The preset whose program this is, as in a command such as `claude -p`. */
export function presetRunning(program: string): PresetName | undefined {
  return PRESET_NAMES.find((name) => programOf(name) === program);
}

export function stateFoldersOf(program: string, env: Env, home: string): string[] {
  const name = presetRunning(program);
  return name === undefined ? [] : PRESETS[name].stateFolders(env, home);
}

export function accountOf(
  { name, model }: { readonly name: PresetName; readonly model: string | undefined },
  env: Env,
): Account {
  return PRESETS[name].account({ env, home: env.HOME || homedir(), model });
}
