import { addedText, linesOf } from "../../agent-docs/editing/change.js";
import { pageText } from "../../agent-docs/files/pages.js";
import { learnedFrom } from "../../agent-docs/timeline.js";
import { FROM_PROMPT } from "../../stages/tasks/prompt-source.js";
import { readWithFollowUps } from "../../stages/tasks/read-with.js";
import type { Candidate, TaskSource } from "../../stages/tasks/source.js";
import type { Store } from "../../store/store.js";
import { commitsAfter } from "../../workspace/ancestry.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { git } from "../../workspace/git.js";
import { type Repository, resolveRef } from "../../workspace/repository.js";
import { mostTellingFirst, type Plan } from "../plan.js";

export const NO_DOCS = "none";

export interface Docs {
  /** A git ref, `none`, or undefined for the work tree. */
  readonly ref?: string | undefined;
  readonly docs: DocSet;
}

/** Every task that these docs were not learned from, the most substantial first. */
export async function fairTasks(
  store: Store,
  plan: Plan,
  source: TaskSource,
  sides: readonly Docs[],
): Promise<readonly Candidate[]> {
  const isSource = await sourcesOf(plan.project.repo, store, source, sides);
  return mostTellingFirst(
    plan,
    source,
    // A stored prompt has no answer to learn, and is there to show that its mistake stays mended.
    source.candidates.filter((candidate) => candidate.source === FROM_PROMPT || !isSource(candidate)),
  );
}

/** Tells the candidates that any of these docs were learned from, which they would flatter. */
async function sourcesOf(
  repo: Repository,
  store: Store,
  source: TaskSource,
  sides: readonly Docs[],
): Promise<(candidate: Candidate) => boolean> {
  const keys = new Set<string>();
  const shas = new Set<string>();
  const surveys = new Set<string>();
  for (const edit of store.edits.triedPages()) {
    const added = [...linesOf(addedText(edit))];
    // The user may have reworded a part since.
    const holdsIt = ({ docs }: Docs): boolean => {
      const page = linesOf(pageText(docs, edit.path));
      return added.length > 0 && added.filter((line) => page.has(line)).length >= added.length / 2;
    };
    if (!sides.some(holdsIt)) continue;
    if (edit.survey) surveys.add(edit.survey.commit);
    for (const { key, sha } of learnedFrom(store, edit)) {
      keys.add(key);
      if (sha) shas.add(sha.slice(0, 10));
    }
  }
  // A fresh clone has no store, but it has the messages of nightschool's commits.
  for (const ref of new Set(sides.map(({ ref = "HEAD" }) => ref))) {
    const commit = ref === NO_DOCS ? null : await resolveRef(repo.root, ref);
    const log = commit
      ? await git(repo.root, ["log", "--format=%B", "--grep=^Learned from", commit, "--"])
      : "";
    for (const [, name = ""] of log.matchAll(/^Learned from: .*\(([^\s()]+)\)$/gm))
      (name.includes(":") ? keys : shas).add(name);
    for (const [, sha = ""] of log.matchAll(/^Learned from the history up to ([0-9a-f]+)$/gm))
      surveys.add(sha);
  }
  for (const key of await readWithFollowUps(source, shas)) keys.add(key);
  const unseen = await Promise.all([...surveys].map((commit) => commitsAfter(repo.root, commit, repo.head)));
  return ({ key, sha }) =>
    keys.has(key) ||
    (sha !== null && (shas.has(sha.slice(0, 10)) || unseen.some((later) => !later.has(sha))));
}
