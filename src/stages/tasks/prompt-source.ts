import { fingerprint } from "../../support/hash.js";
import { oneLine } from "../../support/text.js";
import type { Repository } from "../../workspace/repository.js";
import type { TaskSource } from "./source.js";

/** One task at HEAD, in the user's words, with no real diff. */
export function promptSource(repo: Repository, prompt: string, initCommand: string | undefined): TaskSource {
  const base = { repo: repo.root, commit: repo.head, initCommand };
  return {
    name: "prompt",
    notices: [],
    answerFiles: [],
    candidates: [
      {
        key: `prompt:${fingerprint([prompt, repo.head])}`,
        title: oneLine(prompt, 80),
        sha: null,
        load: async () => ({ base, realDiff: null, files: [], prompt, solution: null, finalChecks: [] }),
      },
    ],
  };
}
