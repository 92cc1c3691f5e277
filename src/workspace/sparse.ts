import { git } from "./git.js";

export interface IndexEntry {
  readonly mode: string;
  readonly blob: string;
}

/** By path, the tracked files that git does not keep in the work tree, as outside the cone of a sparse checkout. */
export async function filesNotCheckedOut(root: string): Promise<Map<string, IndexEntry>> {
  const rows = (await git(root, ["ls-files", "-z", "-t", "--stage"])).split("\0");
  return new Map(
    rows
      .filter((row) => row.startsWith("S "))
      .map((row) => {
        const [, mode = "", blob = ""] = row.split(" ", 3);
        return [row.slice(row.indexOf("\t") + 1), { mode, blob }];
      }),
  );
}
