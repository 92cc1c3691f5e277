import { basename } from "node:path";
import type { PresetName } from "./presets/all.js";
import { presetRunning } from "./presets/all.js";
import { parseSpec } from "./spec.js";

/** The preset that a spec names, or whose program its command runs. */
export function knownProgram(text: string): PresetName | undefined {
  const spec = parseSpec(text);
  if (spec.kind !== "command") return spec.kind === "preset" ? spec.name : undefined;
  return presetRunning(basename(spec.argv[0]));
}
