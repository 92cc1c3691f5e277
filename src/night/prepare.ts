import { findUpstream, type Upstream } from "../review/leaks.js";
import type { TaskRow } from "../store/rows.js";
import { changedLines } from "../support/diff-size.js";
import { UsageError } from "../support/errors.js";
import type { Candidate, Draft, Skip, TaskSource } from "../tasks/task.js";
import { taskReplySchema } from "../tasks/task-prompt.js";
import { InitFailedError } from "../workspace/workspace.js";
import { askWriter } from "./calls.js";
import { writeChecklist } from "./checklists.js";
import { roomOnDisk } from "./disk.js";
import type { Stage } from "./executor.js";
import { jobFault } from "./faults.js";
import { chooseChecks } from "./hidden-tests.js";
import { runJobInEmptyPlace } from "./local-executor.js";
import type { Night, Task } from "./night.js";
import { OptionalRole } from "./optional-role.js";
import { probeAgents } from "./probe.js";
import { withTaskDocs } from "./task-docs.js";

const WRITER_FAULTS_TO_FAIL = 3;

/** Turns candidates into tasks. What is free comes first, so that a bad task or set-up costs nothing. */
export class Preparer {
  /** A workspace has been made and every agent has answered. Until then, prepare one task at a time. */
  isProven = false;
  /** Why each task that met a fault was postponed. */
  readonly faults: string[] = [];
  /** Candidates that turned out to be no task. */
  skipped = 0;
  private readonly checklists: OptionalRole;
  private initWorks = false;
  private writerFaults = 0;
  private readonly upstreams = new Map<string, Upstream>();

  constructor(
    private readonly night: Night,
    private readonly source: TaskSource,
    /** Those to probe. */
    private readonly agents: readonly string[],
    /** Called when the set-up has been seen to work, so that other money may be spent too. */
    private readonly onProven: () => void = () => {},
  ) {
    this.checklists = new OptionalRole("checklist", night);
  }

  /** Null when the candidate is skipped, or the run is stopping. */
  async prepare(candidate: Candidate): Promise<Task | null> {
    const draft = await candidate.load().catch((error) => fault("It could not be read", error));
    if ("skip" in draft) return this.skip(candidate, draft);
    if (!(await roomOnDisk(this.night))) return null;
    const stage = await this.stage(draft);
    if ("skip" in stage) return this.skip(candidate, stage);
    let task: Task | null = null;
    try {
      task = await this.finish(candidate, draft, stage);
      return task;
    } finally {
      if (task === null) await stage.dispose();
    }
  }

  private async finish(candidate: Candidate, draft: Draft, stage: Stage): Promise<Task | null> {
    const { night } = this;
    for (const note of stage.notes) night.warn(note);
    if (!this.isProven) {
      await probeAgents(night, this.agents);
      this.onProven();
    }
    this.isProven = true;

    const prompt = await this.promptFor(candidate, draft);
    if (typeof prompt !== "string") return prompt && this.skip(candidate, prompt);
    const { base, realDiff, files } = draft;
    const row = this.save(candidate, {
      state: "ready",
      reason: null,
      prompt,
      files,
      baseSha: base.commit,
      base: night.store.putText(JSON.stringify(base)),
      realDiff: realDiff === null ? null : night.store.putText(realDiff),
      realLines: realDiff === null ? null : changedLines(realDiff),
    });
    const { id, key, title, sha } = row;
    if (!(await writeChecklist(night, this.checklists, row, draft))) return null;
    const changeId = (await this.source.changeIds?.([candidate]))?.get(candidate.key);
    if (changeId) night.store.tasks.update(id, { changeId });
    const upstream = this.upstreams.get(base.repo) ?? (await findUpstream(base.repo));
    this.upstreams.set(base.repo, upstream);
    const checks = await chooseChecks(night, candidate, draft, stage);
    return (
      checks && {
        id,
        key,
        title,
        sha,
        prompt,
        base,
        realDiff,
        files,
        checks,
        upstream,
        stage: withTaskDocs(stage, draft),
      }
    );
  }

  private async stage({ base }: Draft): Promise<Stage | Skip> {
    const { executor, project, stop } = this.night;
    try {
      const stage = await executor.stage(base, stop.aborting);
      this.initWorks = true;
      return stage;
    } catch (error) {
      if (!(error instanceof InitFailedError)) return fault("Its workspace could not be made", error);
      // An old commit may just be broken. The command is at fault if it fails on today's code too.
      if (!this.initWorks && !stop.aborting.aborted) {
        const commit = base.repo === project.repo.root ? project.repo.head : "HEAD";
        const today = { ...base, commit, carve: undefined };
        const second = await executor.stage(today, stop.aborting).catch(() => null);
        if (!second && !stop.aborting.aborted)
          throw new UsageError(`${error.message}\nMend the init command, and run again.`);
        await second?.dispose();
        this.initWorks = true;
      }
      return fault("Its workspace could not be made", error);
    }
  }

  private async promptFor(candidate: Candidate, { prompt }: Draft): Promise<string | Skip | null> {
    const { night } = this;
    if (typeof prompt === "string") return prompt;
    const stored = night.store.tasks.first("key = ?", candidate.key)?.prompt;
    if (stored) return stored;

    const answer = await askWriter(night, {
      role: "task",
      schema: taskReplySchema,
      render: prompt.ask,
      send: (job, control) =>
        runJobInEmptyPlace(night.machine, job, { role: "task", replySchema: taskReplySchema }, control),
    });
    if (answer.kind === "stopped") return null;
    if (answer.kind === "answered") {
      this.writerFaults = 0;
      return answer.value.skip?.trim()
        ? { skip: answer.value.skip }
        : night.store.redact(answer.value.prompt?.trim() ?? "");
    }
    if (++this.writerFaults >= WRITER_FAULTS_TO_FAIL) {
      const reason = `The writer gave no task prompt three times in a row: ${answer.detail}. Check --writer.`;
      night.stop.soon({ status: "failed", reason });
    }
    return { skip: `The writer gave no task prompt: ${answer.detail}`, forNow: true, isFault: true };
  }

  private skip(candidate: Candidate, { skip, forNow, isFault }: Skip): null {
    if (forNow && this.night.stop.aborting.aborted) return null;
    this.skipped++;
    if (isFault) this.faults.push(skip);
    const { id, title } = this.save(candidate, { state: forNow ? "postponed" : "skipped", reason: skip });
    this.night.emit({ type: "task-skipped", task: id, title, reason: skip });
    return null;
  }

  private save({ key, title, sha }: Candidate, facts: Pick<TaskRow, "state"> & Partial<TaskRow>): TaskRow {
    const { store, run } = this.night;
    const known = store.tasks.first("key = ?", key);
    if (known) return store.tasks.update(known.id, { ...facts, runId: run.id });
    return store.tasks.insert({
      key,
      title,
      sha,
      source: this.source.name,
      files: [],
      ...facts,
      runId: run.id,
    });
  }
}

function fault(what: string, error: unknown): Skip {
  return { skip: `${what}: ${jobFault(error)}`, forNow: true, isFault: true };
}
