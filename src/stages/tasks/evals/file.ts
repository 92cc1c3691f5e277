import { posix } from "node:path";
import { z } from "zod";
import { readJsonFile } from "../../../support/data-file.js";
import { commitSha, LARGEST_TASK_FILE, taskId, words } from "../fields.js";

const withoutNul = z.string().regex(/^[^\0]*$/, "must not hold a NUL character");
const atMost = (chars: number) =>
  [chars, `must be at most ${chars.toLocaleString("en")} characters`] as const;
const command = withoutNul.trim().max(...atMost(100_000));
const address = words.max(...atMost(1000));

const insidePath = address
  .transform((path) => posix.normalize(path.replaceAll("\\", "/")))
  .refine(
    (path) => !/^\/|^\.\.(\/|$)|\p{Cc}/u.test(path),
    "must be a relative path that stays inside its folder",
  );

const binInstall = z.object({
  name: words,
  installScript: command.min(1, "must not be empty"),
  binPath: insidePath.refine((path) => !path.includes(":"), "must not hold a colon, which would split PATH"),
});

const fileDiff = z.object({
  path: insidePath,
  status: z.enum(["added", "modified", "deleted", "renamed"]),
  oldPath: z
    .string()
    .max(...atMost(1000))
    .nullish(),
  diff: z.string(),
});

const evalCommit = z.object({
  id: taskId,
  sha: commitSha,
  parentSha: commitSha,
  prompt: words,
  supplementalFiles: z.array(z.string()).nullish(),
  fileDiffs: z.array(fileDiff),
});

/** BuffBench's format. Other fields, such as `spec`, are allowed and not used. */
const evalFileSchema = z.object({
  repoUrl: address,
  initCommand: command.nullish(),
  binInstalls: z.array(binInstall).nullish(),
  env: z
    .record(
      z.string(),
      z.union([withoutNul, z.number(), z.boolean()], "must be text, a number, true or false"),
    )
    .nullish(),
  finalCheckCommands: z.array(command).nullish(),
  evalCommits: z.array(evalCommit).min(1, "must hold at least one task"),
});

export type EvalFile = z.output<typeof evalFileSchema>;
export type EvalCommit = z.output<typeof evalCommit>;
export type FileDiff = z.output<typeof fileDiff>;

export function readEvalFile(path: string): EvalFile {
  return readJsonFile(path, evalFileSchema, { maxBytes: LARGEST_TASK_FILE, what: "eval file" });
}
