// How much proof it takes to call a name stale, which depends on what the page is for.

import { readIndex } from "../editing/index-block.js";
import { pageOfLine } from "../editing/index-lines.js";
import { kindOfDoc } from "../files/doc-kinds.js";
import { sureImports } from "../files/markdown.js";
import type { Page } from "../files/pages.js";
import { linkedPath } from "../files/paths.js";
import type { Removal } from "./gone-paths.js";
import type { History } from "./history.js";
import { isGeneral } from "./judge.js";
import type { Reference } from "./presence.js";

/**
 * A `guide` tells agents how the repository is today. A `skill` or command has words of its own, and may make
 * what it names. A `linked` page was written for people, and may tell of the past, of plans or of other programs.
 */
export type Standing = "guide" | "skill" | "linked";

const AGENTS_FOLDER = /^(?!\.github\/)(\.[^/]+|agents?([-_]docs)?)\//;

/** `nameOf` gives the name that a page is loaded by. A page that a guide imports, or has in its index, is a guide too. */
export function standingsOf(
  pages: readonly Page[],
  nameOf: (path: string) => string,
): (page: string) => Standing {
  const byPlace = (path: string): Standing => {
    const name = nameOf(path);
    if (isGeneral(name)) return "skill";
    return kindOfDoc(name) !== null || AGENTS_FOLDER.test(path) ? "guide" : "linked";
  };
  const guides = new Set(
    pages
      .filter(({ path }) => byPlace(path) === "guide")
      .flatMap(({ path, text }) => [
        ...sureImports(text).map((target) => linkedPath(path, target)),
        ...readIndex(text).flatMap((line) => pageOfLine(line) ?? []),
      ]),
  );
  return (page) => (guides.has(page) ? "guide" : byPlace(page));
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
