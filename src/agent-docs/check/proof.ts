// How much proof it takes to call a name stale, which depends on what the page is for.
import { kindOfDoc } from "../files/doc-kinds.js";
import { outline } from "../files/markdown.js";
import type { Page } from "../files/pages.js";
import { pathsNamedFrom } from "../files/paths.js";
import type { Removal } from "./gone-paths.js";
import type { History } from "./history.js";
import type { Reference } from "./presence.js";

/**
 * `guide` tells agents how the repository is today. `aside` is a skill, a command, or a page for people that one
 * of those links to, and may as well tell of the past, of plans or of other programs. `distant` lies further off.
 */
export type Standing = "guide" | "aside" | "distant";

const AGENTS_FOLDER = /^(\.[^/]+|agents?([-_]docs)?)\//;

/** `nameOf` gives the name that a page is loaded by. */
export function standingsOf(
  pages: readonly Page[],
  nameOf: (path: string) => string,
): (page: string) => Standing {
  const ownStanding = (path: string): Standing | null => {
    const kind = kindOfDoc(nameOf(path));
    if (kind === null) return AGENTS_FOLDER.test(path) && !path.startsWith(".github/") ? "guide" : null;
    return /^(skill|command)/.test(kind) ? "aside" : "guide";
  };
  let near: ReadonlySet<string> | undefined;
  const isNear = (page: string): boolean => {
    near ??= new Set(
      pages
        .filter(({ path }) => ownStanding(path) !== null)
        .flatMap(({ path, text }) => [...pathsNamedFrom([path, nameOf(path)], outline(text))]),
    );
    return near.has(page);
  };
  return (page) => ownStanding(page) ?? (isNear(page) ? "aside" : "distant");
}

/** Outside a guide, the page must have had the name while the code did. A broken link is broken anywhere. */
export async function isProven(
  history: History,
  { file, kind, name, written }: Reference,
  removal: Removal | null,
  standing: Standing,
): Promise<boolean> {
  if (standing === "guide" || (kind !== "path" && kind !== "symbol")) return true;
  if (removal === null) return kind === "symbol";
  const isLoose = kind === "symbol" || !/\w\/\w/.test(written ?? name);
  if (standing === "distant" && isLoose && removal.now === undefined) return false;
  return removal.step.commit === null || history.hadBefore(file, removal.step, written ?? name);
}
