import { git, gitBytes } from "../../workspace/git.js";

/** New bytes by path. Null deletes the file. */
export type FileChanges = ReadonlyMap<string, Buffer | null>;

/** Stores `base` with the changes as a new tree. It needs no index file, so a kill leaves nothing to clear. */
export async function writeTree(dir: string, base: string, changes: FileChanges): Promise<string> {
  return (await writeFolder(dir, base, changes)) ?? git(dir, ["mktree"], { input: "" });
}

/** Null for a folder that ends up empty. Names are held as Latin-1, so that any bytes survive. */
async function writeFolder(dir: string, base: string | null, changes: FileChanges): Promise<string | null> {
  const listing = base === null ? "" : (await gitBytes(dir, ["ls-tree", "-z", base])).toString("latin1");
  const rows = new Map(
    listing
      .split("\0")
      .slice(0, -1)
      .map((row) => [row.slice(row.indexOf("\t") + 1), row.slice(0, row.indexOf("\t"))]),
  );
  for (const name of new Set([...changes.keys()].map((path) => path.split("/")[0] ?? ""))) {
    const key = Buffer.from(name).toString("latin1");
    const row = await writeEntry(dir, name, rows.get(key), changes);
    if (row === null) rows.delete(key);
    else rows.set(key, row);
  }
  if (rows.size === 0) return null;
  const input = Buffer.from([...rows].map(([name, row]) => `${row}\t${name}\0`).join(""), "latin1");
  return git(dir, ["mktree", "-z", "--missing"], { input });
}

async function writeEntry(
  dir: string,
  name: string,
  oldRow: string | undefined,
  changes: FileChanges,
): Promise<string | null> {
  const [mode, type, sha = null] = oldRow?.split(" ") ?? [];
  const bytes = changes.get(name);
  if (bytes === null) return null;
  if (bytes !== undefined) {
    const blob = await git(dir, ["hash-object", "-w", "--no-filters", "--stdin"], { input: bytes });
    return `${mode === "100755" ? mode : "100644"} blob ${blob}`;
  }
  const below = [...changes]
    .filter(([path]) => path.startsWith(`${name}/`))
    .map(([path, content]) => [path.slice(name.length + 1), content] as const);
  const tree = await writeFolder(dir, type === "tree" ? sha : null, new Map(below));
  return tree === null ? null : `040000 tree ${tree}`;
}
