import { fileNames, pageText, withoutDocs } from "../../agent-docs/files/pages.js";
import { readAgentDocs } from "../../agent-docs/loading/agent-docs.js";
import { UsageError } from "../../support/errors.js";
import { oneLine } from "../../support/text.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { git } from "../../workspace/git.js";
import { type Repository, resolveRef } from "../../workspace/repository.js";
import type { Side } from "../experiment/experiment.js";
import { type Docs, NO_DOCS } from "../experiment/fair-tasks.js";
import type { Plan } from "../plan.js";

export type Sides = Readonly<Record<"a" | "b", Side & Docs>>;

type Ref = Docs["ref"];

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
  const [refA, refB = refA] = refs;
  const [docsA, docsB] = await readBoth(plan.project.repo, refA, refB);
  const { agent } = plan.roles;
  if ((against ?? agent) === agent && areAlike(docsA, docsB)) {
    throw new UsageError(
      against === undefined
        ? `${oneLine(refs.join(" and "))} have the same agent docs, so there is nothing to compare and nothing was spent. Commit the change first. 'nightschool doctor' lists the docs.`
        : "Both sides have the same agent and the same docs, so nothing was spent. Give --against another agent.",
    );
  }
  return {
    a: { name: `A (${against === undefined ? refA : agent})`, ref: refA, agent, docs: docsA },
    b: { name: `B (${against ?? refB})`, ref: refB, agent: against ?? agent, docs: docsB },
  };
}

/** Whether `head` has the docs of `base`, or is a branch that has left them alone since it forked from `base`. */
export async function leavesDocsAlone(repo: Repository, base: string, head: string): Promise<boolean> {
  if (areAlike(...(await readBoth(repo, base, head)))) return true;
  if (base === NO_DOCS || head === NO_DOCS) return false;
  const [from, tip] = [await resolveRef(repo.root, base), await resolveRef(repo.root, head)];
  // A shallow clone may hold no common commit.
  const fork = (await git(repo.root, ["merge-base", `${from}`, `${tip}`]).catch(() => "")).trim();
  return fork !== "" && fork !== tip && areAlike(...(await readBoth(repo, fork, head)));
}

async function readBoth(repo: Repository, a: Ref, b: Ref): Promise<[DocSet, DocSet]> {
  const read = async (ref: Ref, alsoPaths: string[] = []): Promise<DocSet> =>
    ref === NO_DOCS
      ? withoutDocs(await readAgentDocs(repo, { ref: repo.head }))
      : readAgentDocs(repo, ref === undefined ? "work-tree" : { ref }, alsoPaths);
  // What one side lacks must not show through from the task's own commit.
  const absent = withoutDocs(await read(a), await read(b));
  const paths = Object.keys(absent);
  return [
    { ...absent, ...(await read(a, paths)) },
    { ...absent, ...(await read(b, paths)) },
  ];
}

/** Line ends, encodings and symlinks make no difference to a reader. */
function areAlike(a: DocSet, b: DocSet): boolean {
  return [...fileNames(a), ...fileNames(b)].every(
    (path) => pageText(a, path)?.trim() === pageText(b, path)?.trim(),
  );
}
