import { resolve } from "node:path";
import { printable } from "../../support/text.js";

/** A program that gives up says why at the end. */
const TAIL_CHARS = 32_000;
/** PATH_MAX, and room for the message around it. */
const MAX_LINE_CHARS = 5000;
/** How many lines above the cause a program may have named the path. */
const LINES_ABOVE = 3;

const READ_ONLY = /read-only file system|\bEROFS\b/i;
const NOT_PERMITTED = /operation not permitted|\bEPERM\b/i;
const QUOTED_PATH = /['"`‘]((?:\.\.)?\/[^'"`‘’]+)['"`’]/g;
/** It may hold spaces, and runs to the punctuation that programs put after a path. */
const BARE_PATH = /(?:^|\s)((?:\.\.)?\/(?:(?!: |, | \(| \/| -> ).)+)/g;
const SHELL = /\/bin\/\w*sh$/;

/** If the text tells of a path that a sandbox refused: a sentence with that path in full, and the fix. */
export function denialIn(text: string, cwd = "/"): string | undefined {
  const lines = printable(text.slice(-TAIL_CHARS))
    .split("\n")
    .map((line) => line.slice(0, MAX_LINE_CHARS));
  const denied = lines.flatMap((line, at) => (READ_ONLY.test(line) || NOT_PERMITTED.test(line) ? [at] : []));
  const last = denied.findLast((at) => READ_ONLY.test(lines[at] ?? ""));
  const above = last === undefined ? [] : lines.slice(Math.max(0, last - LINES_ABOVE), last);
  // The lines that state the cause come first. npm ends with advice that names no path.
  const path = [...above, ...denied.map((at) => lines[at] ?? "")].map(pathIn).findLast(Boolean);
  if (path === undefined && last === undefined) return undefined;
  const what =
    path === undefined ? "a path outside its workspace, which it does not give in full" : resolve(cwd, path);
  return `The sandbox seems to have denied it ${what}. Pass --writable PATH for that folder, or --sandbox off.`;
}

/** The last one, because a copy or a link names its source first, and a shell names itself first. */
function pathIn(line: string): string | undefined {
  const found = (pattern: RegExp): string | undefined =>
    [...line.matchAll(pattern)].map(([, path = ""]) => path.trimEnd()).findLast((path) => !SHELL.test(path));
  return found(QUOTED_PATH) ?? found(BARE_PATH);
}
