import { homedir } from "node:os";
import type { PresetName } from "../spec.js";
import type { Env } from "../state-folders.js";
import { aider } from "./aider.js";
import { claude } from "./claude.js";
import { codex } from "./codex.js";
import { copilot } from "./copilot.js";
import { cursor } from "./cursor.js";
import { gemini } from "./gemini.js";
import { opencode } from "./opencode.js";
import type { Account, Preset } from "./preset.js";

export const PRESETS: Readonly<Record<PresetName, Preset>> = {
  claude,
  codex,
  gemini,
  opencode,
  copilot,
  cursor,
  aider,
};

export function accountOf(
  { name, model }: { readonly name: PresetName; readonly model: string | undefined },
  env: Env,
): Account {
  return PRESETS[name].account({ env, home: env.HOME || homedir(), model });
}
