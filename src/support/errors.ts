import { oneLine } from "./text.js";

/** Bad flags or input. The message names the cause and the fix, and the program exits 2. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}

/** Agents, reviewers or the machine cannot do the work. The message gives the fix, and the program exits 3. */
export class CannotWorkError extends Error {
  override readonly name = "CannotWorkError";
  /** More fields for the JSON. */
  facts: object = {};
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error ? String(error.code) : undefined;
}

export function isDiskFull(error: unknown): boolean {
  return (
    /^(ENOSPC|EDQUOT|SQLITE_FULL)/.test(codeOf(error) ?? "") ||
    /No space left on device|Dis[ck] quota exceeded|\bEDQUOT\b/i.test(messageOf(error))
  );
}

/** Why a command ended, with the fix where the error lacks one. */
export function reasonFor(error: unknown): string {
  if (!isDiskFull(error) || /disk is full \(/.test(messageOf(error))) return messageOf(error);
  return `The disk is full (${oneLine(messageOf(error))}). Free some space, and run the same command again.`;
}
