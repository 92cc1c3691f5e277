import { existsSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { openProject, type Project } from "../settings/project.js";
import { peekStore, type Store } from "../store/store.js";
import { warnOnStderr as warn } from "../support/warn.js";
import type { Flags } from "./command.js";

/** For commands that show the store that the flags lead to. Where there is none, none is made. */
export async function withStore<T>(
  flags: Flags,
  use: (store: Store, project: Project) => T | Promise<T>,
): Promise<T> {
  const project = (await afterMove(flags)) ?? (await openProject(flags, { despiteBrokenFile: warn }));
  const store = peekStore(project.home);
  try {
    return await use(store, project);
  } finally {
    store.close();
  }
}

/** A report names the repository by its path. If that is gone, the one here may be the same, and its store knows. */
async function afterMove(flags: Flags): Promise<Project | null> {
  if (typeof flags.repo !== "string" || existsSync(flags.repo)) return null;
  const old = resolve(flags.repo);
  const options = { despiteBrokenFile: warn };
  const here = await openProject({ ...flags, repo: "." }, options).catch(() => null);
  if (here === null) return null;
  const inside = relative(old, here.home.dir);
  const home = inside.startsWith("../") ? here.home.dir : join(here.repo.root, inside);
  const project = flags.home
    ? await openProject({ ...flags, repo: ".", home }, { despiteBrokenFile() {} })
    : here;
  const store = peekStore(project.home);
  try {
    const ran = store.runs.all().filter(({ setup }) => setup.repo === store.redact(old));
    // A home elsewhere has not moved along, and says nothing of the repository that is here.
    if (ran.length === 0 || relative(here.repo.root, project.home.dir).startsWith("../")) return null;
  } finally {
    store.close();
  }
  warn(`${old} has moved to ${project.repo.root}, which is used instead.`);
  return project;
}
