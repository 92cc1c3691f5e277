import { mkdirSync, symlinkSync, unlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Place, ProcessRequest } from "./launcher.js";

/** A socket's whole path may have 104 bytes on macOS, and programs make theirs some 35 below TMPDIR. */
const LONGEST_TEMP_DIR = 64;

const linkOf = (marker: string): string => `/tmp/ns-${marker.slice(-12)}`;

/** Makes a call's temporary folder, and returns a path to it that is short enough. */
export function makeTempDir({ scratchDir }: Place, marker: string): string {
  const real = join(resolve(scratchDir), "tmp");
  mkdirSync(real, { recursive: true });
  return Buffer.byteLength(real) > LONGEST_TEMP_DIR ? linkTo(real, linkOf(marker)) : real;
}

/** The variables that lead each kind of program to `dir`. */
export function tempVariables(dir: string): Record<string, string> {
  return { TMPDIR: dir, TMP: dir, TEMP: dir, CLAUDE_CODE_TMPDIR: dir, TMPPREFIX: join(dir, "zsh") };
}

/** Java ignores TMPDIR. It announces this variable at each start, so it is only for where /tmp cannot be written. */
export function javaTempVariable(dir: string, env: ProcessRequest["env"]): Record<string, string> {
  return { JAVA_TOOL_OPTIONS: `"-Djava.io.tmpdir=${dir}" ${env.JAVA_TOOL_OPTIONS ?? ""}`.trim() };
}

function linkTo(dir: string, link: string): string {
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
