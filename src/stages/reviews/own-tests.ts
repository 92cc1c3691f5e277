import type { CheckJob } from "../../machinery/jobs/executor.js";
import { jobFault } from "../../machinery/pace/faults.js";
import type { CheckResult } from "../../model/review.js";
import type { AttemptRow } from "../../model/rows.js";
import { filesAt } from "../../workspace/write-over.js";
import { isTestFile, testCommandFor } from "../checklist/tests/test-files.js";
import type { Task } from "../tasks/task.js";

/**
 * Whether an attempt's own tests fail once the rest of its change is taken back, which shows that they test it.
 * Null if it wrote none, or they do not pass with the change either. It is recorded, and no part of the score.
 */
export async function ownTestsFail(
  { base }: Pick<Task, "base">,
  attempt: Pick<AttemptRow, "files">,
  testCommand: string,
  { patchFile, timeoutMs }: Pick<CheckJob, "patchFile" | "timeoutMs">,
  run: (job: CheckJob) => Promise<CheckResult[] | null>,
): Promise<boolean | null> {
  const changed = attempt.files ?? [];
  const command = testCommandFor(testCommand, changed.filter(isTestFile));
  const source = changed.filter((path) => !isTestFile(path));
  // A carved task's commit still has the feature, so it is not the code that the attempt began with.
  if (command === null || source.length === 0 || base.carve) return null;
  const passes = async (files: CheckJob["files"]): Promise<boolean | undefined> =>
    (await run({ patchFile, files, timeoutMs, commands: [command] }))?.[0]?.passed;
  try {
    const without = await passes(await filesAt(base.repo, base.commit, source));
    if (without === undefined) return null;
    return without ? false : (await passes({})) || null;
  } catch (error) {
    jobFault(error);
    return null;
  }
}
