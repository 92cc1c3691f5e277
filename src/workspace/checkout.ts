import { existsSync } from "node:fs";
import { appendFile, mkdir, mkdtemp, readdir, readFile, rename, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { below, fromRaw, type RawPath, splitAtNul } from "../support/bytes.js";
import { count, oneLine } from "../support/text.js";
import { withSlice } from "./carve.js";
import { GitError } from "./git.js";
import { readInside } from "./inside.js";
import { packOf, storeSlice } from "./pack.js";
import { ORIGIN_CONFIG } from "./refs.js";
import { Shadow, type Snapshot, snapshotOf, snapshotWith, switchToRawBytes } from "./shadow.js";
import { copyInto, removeTree } from "./trees.js";
import type { TaskBase } from "./workspace.js";

/** The agent's own git reads the user's config, which must not sign, convert or run hooks here either. */
const AGENT_CONFIG = `[core]
\tbare = false
\tautocrlf = false
\tfsmonitor = false
\thooksPath = .git/hooks
[user]
\tname = Developer
\temail = developer@localhost
[commit]
\tgpgSign = false
[gc]
\tauto = 0
[filter "lfs"]
\trequired = false
\tprocess =
\tclean =
\tsmudge =
`;

/** A task's code in a work tree, before the init command. */
export interface Checkout {
  readonly dir: string;
  /** For `Shadow`. */
  readonly gitDir: string;
  readonly commit: string;
  /** The id of each file's blob. */
  readonly tracked: ReadonlyMap<RawPath, string>;
  readonly submodules: readonly RawPath[];
  /** What patches start from. */
  readonly pristine: Snapshot;
  /** The index of the work tree's own `.git`. */
  readonly agentIndexFile: string;
}

export async function checkOut(base: TaskBase, dir: string, privateDir: string): Promise<Checkout> {
  const gitDir = join(privateDir, "git");
  const commit = await withSlice(base, privateDir, async (repo, slice) => {
    await storeSlice(gitDir, slice, packOf(repo, slice));
    return slice.commit;
  });
  await copyInto([gitDir], dir);
  await rename(join(dir, "git"), join(dir, ".git"));
  await mkdir(join(dir, ".git", "hooks"));
  const config = await readFile(join(gitDir, "config"), "utf8");
  await writeFile(join(dir, ".git", "config"), config.replace("\tbare = true\n", ""));
  await appendFile(join(dir, ".git", "config"), AGENT_CONFIG + ORIGIN_CONFIG);

  const agentView = new Shadow(gitDir, dir);
  await agentView.git(["read-tree", "--reset", "-u", commit]);
  await writeFile(join(dir, ".git", "index"), await readFile(agentView.indexFile));
  await switchToRawBytes(gitDir);

  const [entries, committed] = await Promise.all([
    agentView.git(["ls-files", "-z", "--stage"]).then(splitAtNul),
    snapshotOf(commit, gitDir),
  ]);
  const tracked = new Map<RawPath, string>();
  const pins = new Map<RawPath, string>();
  for (const entry of entries) {
    const path = entry.slice(entry.indexOf("\t") + 1);
    (entry.startsWith("160000") ? pins : tracked).set(path, entry.slice(7, 7 + commit.length));
  }
  const converted =
    attributeFiles(tracked).length > 0
      ? await (await Shadow.from(committed, gitDir, dir)).list("--modified")
      : [];
  const pristine = await snapshotWith(committed, converted, gitDir, dir);
  for (const [path, pinned] of pins) await fillSubmodule(base.repo, fromRaw(path), pinned, dir, privateDir);
  const submodules = [...pins.keys()];
  return { dir, gitDir, commit, tracked, submodules, pristine, agentIndexFile: agentView.indexFile };
}

/** From the user's own checkout of it, if that has the pinned commit. Like the project, it gets no later one. */
async function fillSubmodule(
  source: string,
  path: string,
  commit: string,
  dir: string,
  privateDir: string,
): Promise<void> {
  const repo = join(source, path);
  if (!existsSync(join(repo, ".git"))) return;
  const own = await mkdtemp(join(privateDir, "submodule-"));
  try {
    await checkOut({ repo, commit }, join(dir, path), own);
  } catch (error) {
    if (!(error instanceof GitError)) throw error;
    await removeTree(join(dir, path));
    await mkdir(join(dir, path));
  } finally {
    await removeTree(own);
  }
}

/** What the work tree lacks, in words. */
export async function notesOn({ dir, gitDir, tracked, submodules, pristine }: Checkout): Promise<string[]> {
  const notes: string[] = [];
  const empty: RawPath[] = [];
  for (const path of submodules) {
    if ((await readdir(below(dir, path)).catch(() => [])).length === 0) empty.push(path);
  }
  if (empty.length > 0) notes.push(`Workspaces lack the content of ${named(empty, "submodule")}.`);

  const attributes = await Promise.all(attributeFiles(tracked).map((path) => readInside(dir, path)));
  if (attributes.some((content) => content?.includes("filter=lfs"))) {
    const search = ["grep", "-lIz", "-e", "^version https://git-lfs\\.github\\.com/spec/v1$"];
    // grep fails when it finds nothing.
    const pointers = await (await Shadow.from(pristine, gitDir, dir)).git(search).then(splitAtNul, () => []);
    if (pointers.length > 0)
      notes.push(`Workspaces hold only the pointer of ${named(pointers, "Git LFS file")}.`);
  }
  return notes;
}

function attributeFiles(tracked: Checkout["tracked"]): RawPath[] {
  return [...tracked.keys()].filter((path) => basename(path) === ".gitattributes");
}

function named(paths: readonly RawPath[], noun: string): string {
  return `${count(paths.length, noun)}: ${oneLine(paths.slice(0, 50).map(fromRaw).join(", "))}`;
}
