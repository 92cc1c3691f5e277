import { mkdir } from "node:fs/promises";
import { git } from "../../workspace/git.js";

export interface GeneratedCommit {
  readonly message: string;
  readonly files: Readonly<Record<string, string>>;
}

const FIRST_COMMIT_SECONDS = 1_767_225_600;

/** Makes a repository on `main`. The same commits always get the same shas. */
export async function generateRepository(dir: string, commits: readonly GeneratedCommit[]): Promise<void> {
  const data = (text: string): string => `data ${Buffer.byteLength(text)}\n${text}\n`;
  const stream = commits.flatMap(({ message, files }, at) => [
    `commit refs/heads/main\ncommitter nightschool <nightschool@localhost> ${FIRST_COMMIT_SECONDS + at * 3600} +0000\n`,
    data(message),
    ...Object.entries(files).map(([path, text]) => `M 100644 inline ${path}\n${data(text)}`),
  ]);
  await mkdir(dir, { recursive: true });
  await git(dir, ["init", "--quiet", "--initial-branch=main"]);
  await git(dir, ["fast-import", "--quiet"], { input: stream.join("") });
  await git(dir, ["reset", "--quiet", "--hard"]);
}
