import { addedText, linesOf } from "../../agent-docs/editing/change.js";
import { fileNames } from "../../agent-docs/files/pages.js";
import { pageText, readAgentDocs, withoutDocs } from "../../agent-docs/loading/agent-docs.js";
import type { Candidate } from "../../stages/tasks/source.js";
import type { Store } from "../../store/store.js";
import { UsageError } from "../../support/errors.js";
import { oneLine } from "../../support/text.js";
import { commitsAfter } from "../../workspace/ancestry.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { git } from "../../workspace/git.js";
import { type Repository, resolveRef } from "../../workspace/repository.js";
import type { Plan } from "../plan.js";

const NO_DOCS = "none";

export interface Side {
  /** A git ref, `none`, or undefined for the work tree. */
  readonly ref: string | undefined;
  readonly agent: string;
  readonly docs: DocSet;
}

export type Sides = Readonly<Record<"a" | "b", Side>>;

export async function readSides(
  plan: Plan,
  refs: readonly string[],
  against: string | undefined,
): Promise<Sides> {
  if (against === undefined ? refs.length !== 2 : new Set(refs).size > 1) {
    throw new UsageError(
      "Compare one thing at a time: two git refs (or 'none'), or two agents with --against and at most one ref.",
    );
  }
  if (against !== undefined && plan.settings.redis) {
    throw new UsageError("Workers run one coding agent, so --against cannot be used with --redis.");
  }
  const { repo } = plan.project;
  const [refA, refB = refA] = refs;
  const read = async (ref: string | undefined, alsoPaths: string[] = []): Promise<DocSet> =>
    ref === NO_DOCS
      ? withoutDocs(await readAgentDocs(repo, { ref: repo.head }))
      : readAgentDocs(repo, ref === undefined ? "work-tree" : { ref }, alsoPaths);
  // What one side lacks must not show through from the task's own commit.
  const absent = withoutDocs(await read(refA), await read(refB));
  const side = async (ref: string | undefined, agent: string): Promise<Side> => ({
    ref,
    agent,
    docs: { ...absent, ...(await read(ref, Object.keys(absent))) },
  });
  const [a, b] = [await side(refA, plan.cast.agent), await side(refB, against ?? plan.cast.agent)];
  if (a.agent === b.agent && areAlike(a.docs, b.docs)) {
    throw new UsageError(
      against === undefined
        ? `${oneLine(refs.join(" and "))} have the same agent docs, so there is nothing to compare and nothing was spent. Commit the change first. 'nightschool doctor' lists the docs.`
        : "Both sides have the same agent and the same docs, so nothing was spent. Give --against another agent.",
    );
  }
  return { a, b };
}

/** Line ends, encodings and symlinks make no difference to a reader. */
function areAlike(a: DocSet, b: DocSet): boolean {
  return [...fileNames(a), ...fileNames(b)].every(
    (path) => pageText(a, path)?.trim() === pageText(b, path)?.trim(),
  );
}

/** Tells the candidates that either side's docs were learned from, which those docs would flatter. */
export async function learnedFrom(
  repo: Repository,
  store: Store,
  { a, b }: Sides,
): Promise<(candidate: Candidate) => boolean> {
  const keys = new Set<string>();
  const shas = new Set<string>();
  const surveys = new Set<string>();
  for (const edit of store.edits.triedPages()) {
    const added = [...linesOf(addedText(edit))];
    // The user may have reworded a part since.
    const holdsIt = ({ docs }: Side): boolean => {
      const page = linesOf(pageText(docs, edit.path));
      return added.length > 0 && added.filter((line) => page.has(line)).length >= added.length / 2;
    };
    if (!holdsIt(a) && !holdsIt(b)) continue;
    if (edit.survey) surveys.add(edit.survey.commit);
    const source = store.sourceTaskOf(edit);
    if (source) keys.add(source.key);
    if (source?.sha) shas.add(source.sha.slice(0, 10));
  }
  // A fresh clone has no store, but it has the messages of nightschool's commits.
  for (const { ref } of [a, b]) {
    const commit = ref === NO_DOCS ? null : await resolveRef(repo.root, ref ?? "HEAD");
    const log = commit
      ? await git(repo.root, ["log", "--format=%B", "--grep=^Learned from", commit, "--"])
      : "";
    for (const [, name = ""] of log.matchAll(/^Learned from: .*\((\S+)\)$/gm))
      (name.includes(":") ? keys : shas).add(name);
    for (const [, sha = ""] of log.matchAll(/^Learned from the history up to ([0-9a-f]+)$/gm))
      surveys.add(sha);
  }
  const unseen = await Promise.all([...surveys].map((commit) => commitsAfter(repo.root, commit, repo.head)));
  return ({ key, sha }) =>
    keys.has(key) ||
    (sha !== null && (shas.has(sha.slice(0, 10)) || unseen.some((later) => !later.has(sha))));
}
