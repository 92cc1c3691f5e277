import type { DocSet } from "../../workspace/doc-set.js";
import { filesAt } from "../../workspace/write-over.js";
import type { Solution } from "./source.js";

/** The files of the change as the maintainers left it. */
export async function solvedFiles(repo: string, { sha, paths, amended }: Solution): Promise<DocSet> {
  return amended ?? filesAt(repo, sha, paths);
}
