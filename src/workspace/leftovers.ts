import { writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { parentsOf, type RawPath } from "../support/bytes.js";
import type { Checkout } from "./checkout.js";
import { statInside } from "./inside.js";
import { ignoreLines, Shadow, type Snapshot, snapshotWith } from "./shadow.js";

/** What the init command did to the work tree. */
export interface Leftovers {
  readonly snapshot: Snapshot;
  /** Where `snapshot` differs from the pristine one. */
  readonly changed: ReadonlySet<RawPath>;
  /** What the agent's git should overlook, so that its status is clean and `git clean` spares them. */
  readonly untracked: readonly RawPath[];
}

/** Everything that differs from the commit, ignored or not: folders of installed packages, and the rest. */
export async function surveyInstall(checkout: Checkout): Promise<{ folders: RawPath[]; others: RawPath[] }> {
  const { gitDir, dir, pristine } = checkout;
  const shadow = await Shadow.from(pristine, gitDir, dir);
  const folders: RawPath[] = [];
  const others: RawPath[] = [];
  for (const path of await shadow.list("--modified", "--others", "--directory")) {
    if (await holdsPackages(dir, path)) folders.push(path.slice(0, -1));
    else others.push(path);
  }
  return { folders, others };
}

/** `lent` names package folders that every copy gets, although this work tree lacks them. */
export async function recordLeftovers(checkout: Checkout, lent: readonly RawPath[]): Promise<Leftovers> {
  const { gitDir, dir, pristine, tracked, submodules } = checkout;
  const shadow = await Shadow.from(pristine, gitDir, dir);
  const [{ folders }, listed] = await Promise.all([
    surveyInstall(checkout),
    shadow.list("--others", "--ignored", "--exclude-standard", "--directory"),
  ]);
  // git also lists a folder that is not ignored itself, when all that it holds is.
  const withListedContent = new Set(listed.flatMap((path) => parentsOf(path.slice(0, -1))));
  const ignored = listed.filter((path) => !withListedContent.has(path.slice(0, -1)));
  // These stay out of a change even if the attempt rewrites .gitignore.
  const overlooked = [...lent, ...folders, ...ignored];
  await writeFile(join(gitDir, "info", "exclude"), ignoreLines(overlooked));

  const changed = (await shadow.touched()).filter((path) => !submodules.includes(path));
  return {
    snapshot: await snapshotWith(pristine, changed, gitDir, dir),
    changed: new Set(changed),
    untracked: [...overlooked, ...changed.filter((path) => !tracked.has(path))],
  };
}

async function holdsPackages(dir: string, path: RawPath): Promise<boolean> {
  if (!path.endsWith("/")) return false;
  const mark = basename(path) === "target" ? "CACHEDIR.TAG" : "pyvenv.cfg";
  return basename(path) === "node_modules" || (await statInside(dir, `${path}${mark}`)) !== null;
}
