// How much proof it takes to call a name stale, which depends on what the page is for.
import { kindOfDoc } from "../files/doc-kinds.js";
import type { Removal } from "./gone-paths.js";
import type { History } from "./history.js";
import type { Reference } from "./presence.js";

/**
 * A `guide` tells agents how the repository is today. A `skill` or command has words of its own, and may make
 * what it names. A `linked` page was written for people, and may tell of the past, of plans or of other programs.
 */
export type Standing = "guide" | "skill" | "linked";

const AGENTS_FOLDER = /^(?!\.github\/)(\.[^/]+|agents?([-_]docs)?)\//;

/** `path` is the name that the page is loaded by. */
export function standingOf(path: string): Standing {
  const kind = kindOfDoc(path);
  if (kind === null) return AGENTS_FOLDER.test(path) ? "guide" : "linked";
  return /^(skill|command)/.test(kind) ? "skill" : "guide";
}

/** Outside a guide, the page must have had the name while the code did. A broken link is broken anywhere. */
export async function isProven(
  history: History,
  { file, kind, name, written = name }: Reference,
  removal: Removal | null,
  standing: Standing,
): Promise<boolean> {
  if (standing === "guide" || kind === "link" || kind === "import") return true;
  if (removal === null) return false;
  const isPlain =
    kind === "symbol"
      ? standing === "skill" && removal.wasDeclared === true
      : kind !== "path" || standing === "skill" || /\w\/\w/.test(written);
  if (!isPlain && removal.now === undefined) return false;
  return removal.step.commit === null || history.hadBefore(file, removal.step, written);
}
