import { testsAmong } from "../review/tell-tests.js";
import { testCommandFor } from "../review/test-files.js";
import { fingerprint } from "../support/hash.js";
import { oneLine } from "../support/text.js";
import type { Candidate, Draft } from "../tasks/task.js";
import type { DocSet } from "../workspace/doc-set.js";
import { filesAt } from "../workspace/write-over.js";
import type { Stage } from "./executor.js";
import { jobFault } from "./faults.js";
import type { Checks, Night } from "./night.js";

/** Each side runs this often, to catch a flaky test. */
const RUNS_A_SIDE = 3;

/** Why a check was dropped, or null if it stands. */
type Confirmation = { readonly dropped: string | null; readonly output?: string };

const NO_TESTS = "it changes no test file to run";
const NOT_FOUND = /^\S*sh: .*(not found|Permission denied)$/m;

/** The checks that tell a right attempt at this task from a wrong one. Null when the run was stopped. */
export async function chooseChecks(
  night: Night,
  candidate: Candidate,
  draft: Draft,
  stage: Stage,
): Promise<Checks | null> {
  const { testCommand } = night.settings;
  if (testCommand === undefined && draft.finalChecks.length === 0) return { commands: [], files: {} };
  if (draft.solution === null && draft.realDiff !== null) {
    night.warn("Some tasks have no checks, because the commit to confirm them against was not found.");
    return { commands: [], files: {} };
  }
  // A prompt has no solution to confirm against, so the commands run as they are.
  if (draft.solution === null) {
    const whole = testCommand === undefined ? [] : [testCommand.replaceAll("{files}", "")];
    const commands = [...whole, ...draft.finalChecks];
    await warnIfMissing(night, stage, commands);
    return { commands, files: {} };
  }

  const solved = await filesAt(draft.base.repo, draft.solution.sha, draft.solution.paths);
  const tests =
    testCommand === undefined ? {} : await testsAmong(draft.base.repo, draft.solution.sha, solved);
  const present = Object.keys(tests).filter((path) => tests[path]?.kind === "file");
  const hidden = testCommand === undefined ? null : testCommandFor(testCommand, present);
  if (testCommand !== undefined && hidden === null) {
    night.emit({ type: "notice", text: `No check "${testCommand}" for "${candidate.title}": ${NO_TESTS}.` });
    night.warn("The test command did not run on some tasks, as they change no test file that it could run.");
  }

  const commands: string[] = [];
  for (const command of new Set([...(hidden === null ? [] : [hidden]), ...draft.finalChecks])) {
    const memo = `check:${fingerprint([candidate.key, command, draft.base.initCommand ?? "", Object.keys(tests)])}`;
    let confirmation = night.store.recall<Confirmation>(memo) ?? null;
    try {
      confirmation ??= await confirm(night, stage, command, solved, command === hidden ? tests : null);
      if (confirmation === null) return null;
      night.store.remember(memo, confirmation);
    } catch (error) {
      confirmation = { dropped: "it could not be run", output: jobFault(error) };
    }
    if (confirmation.dropped === null) commands.push(command);
    else tellOfDrop(night, candidate, command, confirmation);
  }
  return { commands, files: hidden !== null && commands.includes(hidden) ? tests : {} };
}

/** The check stays, because the task may be to write the missing program. */
async function warnIfMissing(night: Night, stage: Stage, commands: readonly string[]): Promise<void> {
  const job = { patchFile: null, files: {}, commands, timeoutMs: night.settings.reviewTimeout };
  const results = await stage.check(job, night.stop.aborting).catch((error) => void jobFault(error));
  for (const { command, passed, output } of results ?? []) {
    const [cause] = (!passed && NOT_FOUND.exec(output)) || [];
    if (cause) night.warn(`The check "${command}" cannot run on the task's code: ${oneLine(cause)}`);
  }
}

/** The warning reaches the report, where a mistyped command would otherwise leave no sign. */
function tellOfDrop(
  night: Night,
  { title }: Candidate,
  command: string,
  { dropped, output }: Confirmation,
): void {
  const text = `No check "${command}" for "${title}": ${dropped}.${output ? ` It ended with: ${output}` : ""}`;
  night.emit({ type: "notice", text });
  night.warn(`A check was dropped from some tasks, as ${dropped}. The log has each, with its output.`);
}

async function confirm(
  night: Night,
  stage: Stage,
  command: string,
  solved: DocSet,
  testsAlone: DocSet | null,
): Promise<Confirmation | null> {
  const sides = [
    { files: solved, mustPass: true, otherwise: "it fails on the real change too" },
    ...(testsAlone
      ? [{ files: testsAlone, mustPass: false, otherwise: "it passes without the change" }]
      : []),
  ];
  for (let run = 0; run < RUNS_A_SIDE; run++) {
    for (const { files, mustPass, otherwise } of sides) {
      const job = { patchFile: null, files, commands: [command], timeoutMs: night.settings.reviewTimeout };
      const results = await night.queues.checks.add(() => stage.check(job, night.stop.aborting));
      if (results === null) return null;
      if (results[0]?.passed === mustPass) continue;
      const output = mustPass ? oneLine(results[0]?.output.slice(-300) ?? "", 300) : "";
      return { dropped: run === 0 ? otherwise : "it is flaky", output };
    }
  }
  return { dropped: null };
}
