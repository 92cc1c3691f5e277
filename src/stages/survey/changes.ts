import { fromRaw, splitAtNul } from "../../support/bytes.js";
import type { CommitFiles } from "../../workspace/ancestry.js";
import { fetchesOnDemand, gitBytes } from "../../workspace/git.js";
import { COUNTED_COMMITS, MOST_FILES } from "./together.js";

/** The commits up to `tip`, newest first, with each file under its name at `tip`. Files that are gone by then are left out. */
export async function readCountedCommits(root: string, tip: string): Promise<CommitFiles[]> {
  const how = ["-z", "--first-parent", "-m", "--name-status", "--format=%H %s"];
  // A first commit, or the edge of a shallow clone, would seem to change every file.
  const range = ["--min-parents=1", `--max-count=${COUNTED_COMMITS}`, "--end-of-options", tip, "--"];
  const log = (renames: string): Promise<Buffer> => gitBytes(root, ["log", ...how, renames, ...range]);
  // To compare files git needs their content, which a partial clone would fetch and a damaged one lacks.
  const output = await (fetchesOnDemand(root) ? log("-M100%") : log("-M").catch(() => log("-M100%")));
  const fields = splitAtNul(output).map(fromRaw);
  const commits: { sha: string; subject: string; changes: { old: string; path: string | null }[] }[] = [];
  for (let at = 0; at < fields.length; at++) {
    const field = fields[at]?.trimStart() ?? "";
    const space = field.indexOf(" ");
    if (space !== -1) {
      commits.push({ sha: field.slice(0, space), subject: field.slice(space + 1), changes: [] });
      continue;
    }
    const old = fields[++at] ?? "";
    commits.at(-1)?.changes.push({
      old,
      path: field === "D" ? null : field.startsWith("R") ? (fields[++at] ?? "") : old,
    });
  }

  /** What became of each earlier path. Null if it was deleted. */
  const fates = new Map<string, string | null>();
  return commits.map(({ sha, subject, changes }) => {
    const today = changes.map(({ path }) =>
      path !== null && fates.has(path) ? (fates.get(path) ?? null) : path,
    );
    for (const [at, { old }] of changes.entries()) fates.set(old, today[at] ?? null);
    // A sweep stays one, however many of its files are gone.
    const files =
      changes.length > MOST_FILES
        ? changes.map(({ old, path }) => path ?? old)
        : today.filter((path) => path !== null);
    return { sha, subject, files };
  });
}
