import { inWorkspace, runChecks } from "../../machinery/jobs/local-executor.js";
import type { Machine } from "../../machinery/jobs/machine.js";
import type { Stop } from "../../machinery/pace/stop.js";
import type { Log } from "../../model/events.js";
import type { CheckResult } from "../../model/review.js";
import type { Project } from "../../settings/project.js";
import { commandForAllTests } from "../../stages/checklist/tests/test-files.js";
import { detectBuildCommands } from "../../stages/tasks/features/build-commands.js";
import type { Store } from "../../store/store.js";
import { UsageError } from "../../support/errors.js";
import { oneLine } from "../../support/text.js";
import { InitFailedError, type PreparedTask, type TaskBase } from "../../workspace/workspace.js";

const QUOTED_CHARS = 400;

export interface BenchNeeds {
  readonly store: Store;
  readonly log: Log;
  readonly machine: Machine;
  readonly stop: Stop;
  readonly project: Project;
  probe(): Promise<void>;
}

interface Ready {
  /** HEAD, after the init command. */
  readonly code: PreparedTask;
  /** They pass at HEAD, and must pass after a carve. */
  readonly commands: readonly string[];
}

export async function buildCommandsOf(
  { repo, settings }: Project,
  flag: string | undefined,
): Promise<string[]> {
  const given = flag ?? (settings.testCommand && commandForAllTests(settings.testCommand).trim());
  return given === undefined ? detectBuildCommands(repo) : [given];
}

/** What carving works on. Each part is made when first needed, so a run with nothing left to do starts nothing. */
export class Bench {
  private ready: Promise<Ready> | undefined;
  private probed: Promise<void> | undefined;

  constructor(
    private readonly needs: BenchNeeds,
    private readonly wanted: readonly string[],
  ) {}

  static async open(needs: BenchNeeds, buildCommand: string | undefined): Promise<Bench> {
    const commands = await buildCommandsOf(needs.project, buildCommand);
    if (commands.length > 0)
      needs.log.emit({ type: "notice", text: `Each carve must pass: ${commands.join("; ")}` });
    else
      needs.log.warn(
        "No build command was found, so a carve that breaks the build is kept. Give one with --build-command.",
      );
    return new Bench(needs, commands);
  }

  /** What is free comes first: the init command, the build at HEAD, and only then the probe. */
  async forAgents(): Promise<Ready> {
    const ready = await this.atHead();
    this.probed ??= this.needs.probe();
    await this.probed;
    return ready;
  }

  /** How the carved code is broken, or null. It is set up from nothing, as its task will be. */
  async faultIn(base: TaskBase): Promise<string | null> {
    const { store } = this.needs;
    const memo = store.memos.carveBuilds([base.commit, base.carve, base.initCommand ?? "", this.wanted]);
    if (memo.get() || (this.wanted.length === 0 && !base.initCommand)) return null;
    const { commands } = await this.atHead();
    let carved: PreparedTask | undefined;
    try {
      carved = await this.needs.machine.workspaces.prepare(base, this.needs.stop.aborting);
      const failed = (await this.check(carved, commands)).find(({ passed }) => !passed);
      if (failed) return `It breaks the build. ${describeFailure(failed)}`;
    } catch (error) {
      if (!(error instanceof InitFailedError)) throw error;
      return `It breaks the build. ${oneLine(error.message, QUOTED_CHARS)}`;
    } finally {
      await carved?.dispose();
    }
    // Only a pass is remembered. A failure may be a flaky test, and checking again is free.
    memo.set(true);
    return null;
  }

  private atHead(): Promise<Ready> {
    this.ready ??= this.prepareHead();
    return this.ready;
  }

  private async prepareHead(): Promise<Ready> {
    const { machine, project, stop } = this.needs;
    const { warn } = this.needs.log;
    const base = {
      repo: project.repo.root,
      commit: project.repo.head,
      initCommand: project.settings.initCommand,
    };
    const code = await machine.workspaces.prepare(base, stop.aborting).catch((error: unknown) => {
      if (!(error instanceof InitFailedError)) throw error;
      throw new UsageError(`${error.message}\nMend the init command, and run again.`);
    });
    for (const note of code.notes) warn(note);
    const results = await this.check(code, this.wanted);
    const failures = results.filter(({ passed }) => !passed).map(describeFailure);
    if (failures.length > 0 && failures.length === results.length) {
      throw new UsageError(
        `The build is broken before anything is carved. ${failures[0]}\nInstall what it needs with --init-command, or give a --build-command that passes at HEAD.`,
      );
    }
    for (const failure of failures) warn(`One check is left out, since HEAD fails it. ${failure}`);
    return { code, commands: results.filter(({ passed }) => passed).map(({ command }) => command) };
  }

  private async check(code: PreparedTask, commands: readonly string[]): Promise<CheckResult[]> {
    if (commands.length === 0) return [];
    const { machine, project, stop } = this.needs;
    const job = { patchFile: null, files: {}, commands, timeoutMs: project.settings.reviewTimeout };
    const results = await inWorkspace(code, {}, (place) => runChecks(machine, place, job, {}, stop.aborting));
    if (results === null) throw new Error("It was stopped.");
    return results;
  }
}

function describeFailure({ command, output }: CheckResult): string {
  const end = oneLine(output.slice(-QUOTED_CHARS), QUOTED_CHARS);
  return `\`${command}\` fails${end ? `: ${end}` : "."}`;
}
