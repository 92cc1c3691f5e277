import { mkdirSync, symlinkSync, unlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import type { ProcessRequest } from "./launcher.js";

/** A socket's whole path may have 104 bytes on macOS, and programs make theirs some 35 below TMPDIR. */
const LONGEST_TEMP_DIR = 64;

const linkOf = (marker: string): string => `/tmp/ns-${marker.slice(-12)}`;

/** Makes a call's temporary folder, and the variables that lead each kind of program to it. */
export function tempVariables(
  { place, env }: ProcessRequest,
  marker: string,
  isSandboxed: boolean,
): Record<string, string> {
  const real = join(resolve(place.scratchDir), "tmp");
  mkdirSync(real, { recursive: true });
  const dir = Buffer.byteLength(real) > LONGEST_TEMP_DIR ? shortWayTo(real, linkOf(marker)) : real;
  return {
    ...{ TMPDIR: dir, TMP: dir, TEMP: dir, CLAUDE_CODE_TMPDIR: dir, TMPPREFIX: join(dir, "zsh") },
    // Java announces this variable at each start, so it is set only where /tmp cannot be written.
    ...(isSandboxed && {
      JAVA_TOOL_OPTIONS: `"-Djava.io.tmpdir=${dir}" ${env.JAVA_TOOL_OPTIONS ?? ""}`.trim(),
    }),
  };
}

function shortWayTo(dir: string, link: string): string {
  try {
    symlinkSync(dir, link);
    return link;
  } catch {
    return dir;
  }
}

export function removeTempLink(marker: string): void {
  try {
    unlinkSync(linkOf(marker));
  } catch {
    // The call had none.
  }
}
