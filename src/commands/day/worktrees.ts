// Each worktree has a home of its own, but a user who asks in one means the whole repository.
import { existsSync } from "node:fs";
import { openProject, type Project } from "../../settings/project.js";
import { otherWorktrees } from "../../stages/day/hooks/worktrees.js";
import { DayBook } from "../../store/day-book.js";

export interface DayPlace {
  /** The worktree whose hooks and records are meant. */
  readonly root: string;
  readonly notices: string[];
}

/** This worktree if the day is installed here, or else one where it is, or else one that has records. */
export async function findDayPlace(here: Project): Promise<DayPlace> {
  const quietly = { despiteBrokenFile() {} };
  const roots = here.fromFlags.home === undefined ? await otherWorktrees(here.repo) : [];
  // One on a branch with no commit cannot be opened, and so has no install either.
  const opened = await Promise.all(roots.map((repo) => openProject({ repo }, quietly).catch(() => [])));
  const all = [here, ...opened.flat().filter(({ home }) => home.dir !== here.home.dir)];
  const installed = all.filter(({ home }) => new DayBook(home).install() !== null);
  const meant = installed[0] ?? all.find(({ home }) => existsSync(new DayBook(home).dir)) ?? here;
  const { root } = meant.repo;
  return {
    root,
    notices: [
      ...(meant === here ? [] : [`This is about ${root}, the worktree that has the hooks and records.`]),
      ...installed.slice(1).map(({ repo }) => `The worktree ${repo.root} has hooks and records of its own.`),
    ],
  };
}
