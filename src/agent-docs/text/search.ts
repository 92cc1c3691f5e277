import { GitError, git } from "../../workspace/git.js";
import type { Repository } from "../../workspace/repository.js";

export interface Hit {
  readonly path: string;
  readonly line: string;
}

/** Docs are left out, or a page would vouch for itself once it is committed. */
const CODE = [".", ...["md", "mdx", "mdc", "markdown"].map((end) => `:(exclude,icase)*.${end}`)];

/** The lines of code at HEAD that hold any of the strings, in one git call. */
export async function searchCode(
  repo: Pick<Repository, "root" | "head">,
  strings: readonly string[],
  flags: readonly string[] = [],
): Promise<Hit[]> {
  if (strings.length === 0) return [];
  // One pattern is matched in one pass, where git would make a pass for each fixed string.
  const pattern = strings.map((text) => text.replace(/[\\^$.*+?()[{|]/g, "\\$&")).join("|");
  const args = [
    "grep",
    "-I",
    "-z",
    "-E",
    "--no-line-number",
    "--no-column",
    "--no-recurse-submodules",
    ...flags,
  ];
  const output = await git(repo.root, [...args, "-f", "-", repo.head, "--", ...CODE], {
    input: pattern,
    env: { GIT_LITERAL_PATHSPECS: "0" },
  }).catch(nothingFound);
  return output.split("\n").flatMap((row) => {
    const [name = "", line] = row.split("\0");
    return line === undefined ? [] : [{ path: name.slice(repo.head.length + 1), line }];
  });
}

/** git's searches exit 1 when nothing matches. */
export function nothingFound(error: unknown): string {
  if (error instanceof GitError && error.exitCode === 1) return "";
  throw error;
}
