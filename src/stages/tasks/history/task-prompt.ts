import { z } from "zod";
import { fromRaw } from "../../../support/bytes.js";
import { fitAll, fitDiff } from "../../../support/fit.js";
import { renderPrompt } from "../../../support/prompts.js";
import { clip } from "../../../support/text.js";
import { commitMessage } from "../../../workspace/history.js";
import { readFileAt } from "../../../workspace/repository.js";

const MESSAGE_CHARS = 8000;
const DIFF_CHARS = 70_000;
const FILES_CHARS = 36_000;
const MOST_FILES = 12;

/** The reply of the role `task`. */
export const taskReplySchema = z
  .object({ prompt: z.string().max(8000).nullish(), skip: z.string().nullish() })
  .refine(({ prompt, skip }) => Boolean(prompt?.trim() || skip?.trim()), 'give either "prompt" or "skip"');

interface CommitToDescribe {
  readonly repo: string;
  readonly sha: string;
  readonly parent: string;
  readonly diff: string;
  /** The files that it changes, by their names before it. */
  readonly oldPaths: readonly string[];
}

export async function renderTaskPrompt(commit: CommitToDescribe, room: number): Promise<string> {
  const paths = commit.oldPaths.slice(0, MOST_FILES);
  const [message, ...contents] = await Promise.all([
    commitMessage(commit.repo, commit.sha),
    ...paths.map(async (path) =>
      fromRaw((await readFileAt(commit.repo, commit.parent, path))?.toString("latin1") ?? ""),
    ),
  ]);
  const files = fitAll(contents, FILES_CHARS * room);
  return renderPrompt("task", {
    message: clip(message, MESSAGE_CHARS * room),
    diff: fitDiff(commit.diff, DIFF_CHARS * room).trimEnd(),
    filesBefore: paths
      .map((path, at) => `<file path=${JSON.stringify(path)}>\n${files[at]?.trimEnd()}\n</file>`)
      .join("\n"),
  });
}
