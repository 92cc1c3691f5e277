import { outline } from "../../../agent-docs/files/markdown.js";
import { ENTRY_FILES, linkedPath } from "../../../agent-docs/files/paths.js";
import { findMissing, mentionsIn } from "../../../agent-docs/text/references.js";
import type { Guard } from "../guard.js";

export const namesWhatIsMissing: Guard = async ({ path, summary, before, content }, { repo, docs }) => {
  if (content === null) return null;
  const oldImports = outline(before ?? "").imports;
  const outside = outline(content).imports.find(
    (target) =>
      !oldImports.includes(target) && (/^[~/]/.test(target) || linkedPath(path, target).startsWith("../")),
  );
  if (outside !== undefined) {
    return `Agents would load @${outside} from outside the repository. Take it out, or put it in backticks.`;
  }
  const old = new Set(mentionsIn(before ?? "").map(({ name }) => name));
  const added = [...mentionsIn(content), ...mentionsIn(summary)].filter(({ name }) => !old.has(name));
  const pages = [path, ...ENTRY_FILES, ...Object.keys(docs).filter((page) => docs[page]?.kind !== "absent")];
  const missing = await findMissing(repo, added, pages);
  if (missing.length === 0) return null;
  return `The repository does not have ${missing.slice(0, 8).join(", ")} today. Name only what exists, and write a made-up example with a placeholder, as in src/<area>/<name>.ts.`;
};
