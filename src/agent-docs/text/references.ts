import type { Repository } from "../../workspace/repository.js";
import { findMentions, type Mention } from "../check/mentions.js";
import { barePath, PathIndex } from "../check/path-index.js";
import { type Absent, findAbsent } from "../check/presence.js";
import { commitSnapshot, type Snapshot } from "../check/snapshot.js";
import { stanceAt } from "../check/stance.js";
import { withoutIndex } from "../editing/index-block.js";
import { withLf } from "../files/encoding.js";
import { isMarkdown } from "../files/paths.js";

/** The paths, symbols and scripts that an edit's text names and HEAD lacks. Other pages do not count: they may be kept and not yet merged. */
export async function missingReferences(repo: Repository, text: string): Promise<string[]> {
  const claims = claimsIn(text).filter(({ name }) => !isMarkdown(name));
  return claims.length === 0 ? [] : findMissing(await commitSnapshot(repo.root, repo.head), claims, []);
}

/** What the text says in so many words that the repository has. */
export function claimsIn(text: string): Mention[] {
  return findMentions(withoutIndex(withLf(text))).filter(
    ({ isSure, prose }) =>
      isSure && (prose === null || stanceAt(prose.text, prose.start, prose.end) === "claim"),
  );
}

/** New text is held to more than old docs are: a name that the code never had is missing too, since a model may have made it up. */
export async function findMissing(
  code: Snapshot,
  claims: readonly Mention[],
  pages: readonly string[],
): Promise<string[]> {
  const paths = new PathIndex([...code.files.keys(), ...pages]);
  // The text may go into any page, so a link may start anywhere.
  const references = claims.map((claim) =>
    claim.kind === "link" || claim.kind === "import" || claim.kind === "path"
      ? {
          ...claim,
          kind: "path" as const,
          name: claim.name.replace(/^(\.\.\/)+/, ""),
          written: claim.name,
          file: "",
        }
      : { ...claim, file: "" },
  );
  // `text/plain` or `origin/main` is no path: a path has an extension, a last slash, or a first folder that exists.
  const isClaim = ({ kind, name }: Absent): boolean =>
    kind !== "path" ||
    /\.\w+$|\/$/.test(name) ||
    paths.endingIn(barePath(name).split("/")[0] ?? "").length > 0;
  const missing = (await findAbsent(code, paths, references)).filter(
    (one) => !one.hasTrace && !one.hasLookalike && isClaim(one),
  );
  return [...new Set(missing.map(({ name, written }) => written ?? name))];
}
