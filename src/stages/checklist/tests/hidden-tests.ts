import type PQueue from "p-queue";
import type { TaskEnvironment } from "../../../machinery/jobs/executor.js";
import { jobFault } from "../../../machinery/pace/faults.js";
import type { Log } from "../../../model/events.js";
import type { Settings } from "../../../settings/schema.js";
import type { Store } from "../../../store/store.js";
import { oneLine } from "../../../support/text.js";
import type { DocSet } from "../../../workspace/doc-set.js";
import { solvedFiles } from "../../tasks/solution.js";
import type { Draft } from "../../tasks/source.js";
import type { Checks, OpenTask } from "../../tasks/task.js";
import { testsAmong } from "./tell-tests.js";
import { commandForAllTests, testCommandFor } from "./test-files.js";

/** Each side runs this often, to catch a flaky test. */
const RUNS_A_SIDE = 3;

/** Why a check was dropped, or null if it stands. */
type Confirmation = { readonly dropped: string | null; readonly output?: string };

const NO_TESTS = "it changes no test file to run";
const NOT_FOUND = /^\S*sh: .*(not found|Permission denied)$/m;

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly queue: PQueue;
  readonly signal: AbortSignal;
  readonly settings: Pick<Settings, "testCommand" | "reviewTimeout">;
}

/** Finds the commands that tell a right attempt from a wrong one. */
export class HiddenTests {
  constructor(private readonly needs: Needs) {}

  /** Null when the run was stopped. */
  async choose(task: OpenTask, draft: Draft): Promise<Checks | null> {
    const { environment } = task;
    const { testCommand } = this.needs.settings;
    if (testCommand === undefined && draft.finalChecks.length === 0) return { commands: [], files: {} };
    if (draft.solution === null && draft.realDiff !== null) {
      this.needs.log.warn(
        "Some tasks have no checks, because the commit to confirm them against was not found.",
      );
      return { commands: [], files: {} };
    }
    // A prompt has no solution to confirm against, so the commands run as they are.
    if (draft.solution === null) {
      const whole = testCommand === undefined ? [] : [commandForAllTests(testCommand)];
      const commands = [...whole, ...draft.finalChecks];
      await this.warnIfMissing(environment, commands);
      return { commands, files: {} };
    }

    const solved = await solvedFiles(draft.base.repo, draft.solution);
    const tests =
      testCommand === undefined ? {} : await testsAmong(draft.base.repo, draft.solution.sha, solved);
    const present = Object.keys(tests).filter((path) => tests[path]?.kind === "file");
    const hidden = testCommand === undefined ? null : testCommandFor(testCommand, present);
    if (testCommand !== undefined && hidden === null) {
      this.needs.log.emit({
        type: "notice",
        text: `No check "${testCommand}" for "${task.title}": ${NO_TESTS}.`,
      });
      this.needs.log.warn(
        "The test command did not run on some tasks, as they change no test file that it could run.",
      );
    }

    const commands: string[] = [];
    for (const command of new Set([...(hidden === null ? [] : [hidden]), ...draft.finalChecks])) {
      const followUps = (draft.followUps ?? []).map(({ sha }) => sha);
      const memo = this.needs.store.memos.hiddenTest([
        task.key,
        command,
        draft.base.initCommand ?? "",
        Object.keys(tests),
        ...followUps,
      ]);
      let confirmation: Confirmation | null = memo.get() ?? null;
      try {
        confirmation ??= await this.confirm(environment, command, solved, command === hidden ? tests : null);
        if (confirmation === null) return null;
        memo.set(confirmation);
      } catch (error) {
        confirmation = { dropped: "it could not be run", output: jobFault(error) };
      }
      if (confirmation.dropped === null) commands.push(command);
      else this.tellOfDrop(task, command, confirmation);
    }
    return { commands, files: hidden !== null && commands.includes(hidden) ? tests : {} };
  }

  /** The check stays, because the task may be to write the missing program. */
  private async warnIfMissing(environment: TaskEnvironment, commands: readonly string[]): Promise<void> {
    const job = { patchFile: null, files: {}, commands, timeoutMs: this.needs.settings.reviewTimeout };
    const results = await environment.check(job, this.needs.signal).catch((error) => void jobFault(error));
    for (const { command, passed, output } of results ?? []) {
      const [cause] = (!passed && NOT_FOUND.exec(output)) || [];
      if (cause)
        this.needs.log.warn(`The check "${command}" cannot run on the task's code: ${oneLine(cause)}`);
    }
  }

  /** The warning reaches the report, where a mistyped command would otherwise leave no sign. */
  private tellOfDrop({ title }: OpenTask, command: string, { dropped, output }: Confirmation): void {
    const text = `No check "${command}" for "${title}": ${dropped}.${output ? ` It ended with: ${output}` : ""}`;
    this.needs.log.emit({ type: "notice", text });
    this.needs.log.warn(
      `A check was dropped from some tasks, as ${dropped}. The log has each, with its output.`,
    );
  }

  private async confirm(
    environment: TaskEnvironment,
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
        const job = {
          patchFile: null,
          files,
          commands: [command],
          timeoutMs: this.needs.settings.reviewTimeout,
        };
        const results = await this.needs.queue.add(() => environment.check(job, this.needs.signal));
        if (results === null) return null;
        if (results[0]?.passed === mustPass) continue;
        const output = mustPass ? oneLine(results[0]?.output.slice(-300) ?? "", 300) : "";
        return { dropped: run === 0 ? otherwise : "it is flaky", output };
      }
    }
    return { dropped: null };
  }
}
