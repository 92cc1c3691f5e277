import type { Item } from "../../model/checklist.js";
import type { Store } from "../../store/store.js";
import { UsageError } from "../../support/errors.js";
import { fingerprint } from "../../support/hash.js";
import { oneLine } from "../../support/text.js";
import { hasCommit, type Repository } from "../../workspace/repository.js";
import type { TaskBase } from "../../workspace/workspace.js";
import type { Candidate, TaskSource } from "./source.js";

/** The source of a task that a user typed. */
export const FROM_PROMPT = "prompt";

const MOST_EXPECTATIONS = 15;
/** Reviewers are shown no more of an item. */
const LONGEST_EXPECTATION = 1000;
/** Each costs a task whenever the docs have changed. */
const MOST_CASES = 10;

/** One task at HEAD, in the user's words, with no real diff. The agent never sees what is expected of it. */
export function promptSource(
  repo: Repository,
  prompt: string,
  expectations: readonly string[],
  initCommand: string | undefined,
): TaskSource {
  const expected = [...new Set(expectations)];
  if (expected.length > MOST_EXPECTATIONS || expected.some(({ length }) => length > LONGEST_EXPECTATION)) {
    throw new UsageError(
      `--expect takes up to ${MOST_EXPECTATIONS} expectations of ${LONGEST_EXPECTATION} characters each. Give fewer, or shorter ones.`,
    );
  }
  const key = `prompt:${fingerprint([prompt, repo.head, ...expected])}`;
  const base = { repo: repo.root, commit: repo.head, initCommand };
  return {
    name: FROM_PROMPT,
    notices: [],
    answerFiles: [],
    candidates: [candidateOf(key, prompt, base, expected.map(itemOf))],
  };
}

/** Oldest first, the latest prompts that came with expectations, each at the commit where it was typed. */
export function storedCases(store: Store, repo: Repository, initCommand: string | undefined): Candidate[] {
  return store.tasks
    .fromPrompts()
    .filter(({ checklist }) => checklist?.length)
    .slice(0, MOST_CASES)
    .reverse()
    .map(({ key, prompt, baseSha, checklist }) => {
      const base = { repo: repo.root, commit: baseSha ?? repo.head, initCommand };
      return { ...candidateOf(key, prompt ?? "", base, checklist ?? []), source: FROM_PROMPT };
    });
}

function candidateOf(key: string, prompt: string, base: TaskBase, told: readonly Item[]): Candidate {
  return {
    key,
    title: oneLine(prompt, 80),
    sha: null,
    load: async () =>
      (await hasCommit(base.repo, base.commit))
        ? { base, realDiff: null, files: [], prompt, solution: null, finalChecks: [], told }
        : {
            skip: "The commit that it was typed at is gone. Run its --prompt and --expect again",
            forNow: true,
          },
  };
}

function itemOf(text: string, at: number): Item {
  return {
    id: `expect-${at + 1}`,
    text,
    asked: false,
    weight: 3,
    evidence: "The person who asked for this work expects it. It is a rule here even if no file states it.",
    files: [],
  };
}
