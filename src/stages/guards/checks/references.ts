import { commitSnapshot, workTreeSnapshot } from "../../../agent-docs/check/snapshot.js";
import { outline } from "../../../agent-docs/files/markdown.js";
import { ENTRY_FILES, linkedPath } from "../../../agent-docs/files/paths.js";
import { claimsIn, findMissing } from "../../../agent-docs/text/references.js";
import type { Guard } from "../guard.js";

export const namesWhatIsMissing: Guard = async (
  { path, summary, before, content },
  { repo, docs, origin },
) => {
  if (content === null) return null;
  const oldImports = outline(before ?? "").imports;
  const outside = outline(content).imports.find(
    (target) =>
      !oldImports.includes(target) && (/^[~/]/.test(target) || linkedPath(path, target).startsWith("../")),
  );
  if (outside !== undefined) {
    return `Agents would load @${outside} from outside the repository. Take it out, or put it in backticks.`;
  }
  const old = new Set(claimsIn(before ?? "").map(({ name }) => name));
  const added = [...claimsIn(content), ...claimsIn(summary)].filter(({ name }) => !old.has(name));
  if (added.length === 0) return null;
  const pages = [path, ...ENTRY_FILES, ...Object.keys(docs).filter((page) => docs[page]?.kind !== "absent")];
  // A correction may follow a rename that is not yet committed.
  const code = await (origin === "check" ? workTreeSnapshot(repo) : commitSnapshot(repo.root, repo.head));
  const missing = await findMissing(code, added, pages);
  if (missing.length === 0) return null;
  return `The repository does not have ${missing.slice(0, 8).join(", ")} today. Name only what exists, and write a made-up example with a placeholder, as in src/<area>/<name>.ts.`;
};
