import type { Executor, TaskEnvironment } from "../../machinery/jobs/executor.js";
import type { Disk } from "../../machinery/pace/disk.js";
import { jobFault } from "../../machinery/pace/faults.js";
import type { Stop } from "../../machinery/pace/stop.js";
import type { WriterAgent } from "../../machinery/writer-agent/writer-agent.js";
import type { Log } from "../../model/events.js";
import type { TaskRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import { changedLines } from "../../support/diff-size.js";
import { UsageError } from "../../support/errors.js";
import { count } from "../../support/text.js";
import type { Repository } from "../../workspace/repository.js";
import { InitFailedError } from "../../workspace/workspace.js";
import { taskReplySchema } from "./history/task-prompt.js";
import type { Candidate, Draft, Skip, TaskSource } from "./source.js";
import type { OpenTask, Task } from "./task.js";
import { withTaskDocs } from "./task-docs.js";

const WRITER_FAULTS_TO_FAIL = 3;

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly stop: Stop;
  readonly disk: Disk;
  readonly writerAgent: WriterAgent;
  readonly executor: Executor;
  readonly repo: Repository;
  readonly source: TaskSource;
  /** Throws if an agent cannot work. */
  probe(): Promise<void>;
}

/** Turns candidates into tasks. What is free comes first, so that a bad task or set-up costs nothing. */
export class Tasks {
  /** Candidates that turned out to be no task. */
  skipped = 0;
  /** Why each task that met a fault was postponed. */
  private readonly faults: string[] = [];
  private isProbed = false;
  private initWorks = false;
  private writerFaults = 0;

  constructor(private readonly needs: Needs) {}

  /**
   * Null when the candidate is skipped, the run is stopping or `complete` gives null. `onProven` is called
   * when a workspace has been made and every agent has answered.
   */
  async open(
    candidate: Candidate,
    onProven: () => void,
    complete: (task: OpenTask, draft: Draft) => Promise<Task | null>,
  ): Promise<Task | null> {
    const draft = await candidate.load().catch((error) => fault("It could not be read", error));
    if ("skip" in draft) return this.skip(candidate, draft);
    if (!(await this.needs.disk.hasRoom())) return null;
    const environment = await this.environment(draft);
    if ("skip" in environment) return this.skip(candidate, environment);
    let task: Task | null = null;
    try {
      for (const note of environment.notes) this.needs.log.warn(note);
      if (!this.isProbed) await this.needs.probe();
      this.isProbed = true;
      onProven();
      const opened = await this.write(candidate, draft, environment);
      task = opened && (await complete(opened, draft));
      return task;
    } finally {
      if (task === null) await environment.dispose();
    }
  }

  /** One broken old commit must not fail every later night, so only a store with no score at all does. */
  endIfPostponed(): void {
    const { stop, store } = this.needs;
    if (this.faults.length === 0 || stop.ending !== null) return;
    const reason = `Faults put ${count(this.faults.length, "task")} off until the next run. The last: ${this.faults.at(-1)}`;
    stop.soon({ status: store.attempts.hasAnyScore() ? "finished" : "failed", reason });
  }

  private async write(
    candidate: Candidate,
    draft: Draft,
    environment: TaskEnvironment,
  ): Promise<OpenTask | null> {
    const { store, source } = this.needs;
    const prompt = await this.promptFor(candidate, draft);
    if (typeof prompt !== "string") return prompt && this.skip(candidate, prompt);
    const { base, realDiff, files, followUps = [] } = draft;
    const { id, key, title, sha } = this.save(candidate, {
      state: "ready",
      reason: null,
      prompt,
      files,
      followUps: followUps.map((one) => one.sha),
      // With no real change, no writer adds to what the user expects.
      ...(realDiff === null && draft.told?.length && { checklist: draft.told }),
      baseSha: base.commit,
      base: store.putText(JSON.stringify(base)),
      realDiff: realDiff === null ? null : store.putText(realDiff),
      realLines: realDiff === null ? null : changedLines(realDiff),
    });
    const changeId = (await source.changeIds?.([candidate]))?.get(candidate.key);
    if (changeId) store.tasks.update(id, { changeId });
    return {
      id,
      key,
      title,
      sha,
      prompt,
      base,
      realDiff,
      files,
      followUps,
      environment: withTaskDocs(environment, draft),
    };
  }

  private async environment({ base }: Draft): Promise<TaskEnvironment | Skip> {
    const { executor, repo, stop } = this.needs;
    try {
      const environment = await executor.environment(base, stop.aborting);
      this.initWorks = true;
      return environment;
    } catch (error) {
      if (!(error instanceof InitFailedError)) return fault("Its workspace could not be made", error);
      // An old commit may just be broken. The command is at fault if it fails on today's code too.
      if (!this.initWorks && !stop.aborting.aborted) {
        const commit = base.repo === repo.root ? repo.head : "HEAD";
        const today = { ...base, commit, carve: undefined };
        const second = await executor.environment(today, stop.aborting).catch(() => null);
        if (!second && !stop.aborting.aborted)
          throw new UsageError(`${error.message}\nMend the init command, and run again.`);
        await second?.dispose();
        this.initWorks = true;
      }
      return fault("Its workspace could not be made", error);
    }
  }

  private async promptFor(candidate: Candidate, { prompt }: Draft): Promise<string | Skip | null> {
    const { store, writerAgent, stop } = this.needs;
    if (typeof prompt === "string") return prompt;
    const stored = store.tasks.byKey(candidate.key)?.prompt;
    if (stored) return stored;

    const answer = await writerAgent.ask({ role: "task", schema: taskReplySchema, render: prompt.ask });
    if (answer.kind === "stopped") return null;
    if (answer.kind === "answered") {
      this.writerFaults = 0;
      return answer.value.skip?.trim()
        ? { skip: answer.value.skip }
        : store.redact(answer.value.prompt?.trim() ?? "");
    }
    if (++this.writerFaults >= WRITER_FAULTS_TO_FAIL) {
      const reason = `The writer gave no task prompt three times in a row: ${answer.detail}. Check --writer.`;
      stop.soon({ status: "failed", reason });
    }
    return { skip: `The writer gave no task prompt: ${answer.detail}`, forNow: true, isFault: true };
  }

  private skip(candidate: Candidate, { skip, forNow, isFault }: Skip): null {
    if (forNow && this.needs.stop.aborting.aborted) return null;
    this.skipped++;
    if (isFault) this.faults.push(skip);
    const { id, title } = this.save(candidate, { state: forNow ? "postponed" : "skipped", reason: skip });
    this.needs.log.emit({ type: "task-skipped", task: id, title, reason: skip });
    return null;
  }

  private save(
    { key, title, sha, source = this.needs.source.name }: Candidate,
    facts: Pick<TaskRow, "state"> & Partial<TaskRow>,
  ): TaskRow {
    const { store, log } = this.needs;
    const known = store.tasks.byKey(key);
    if (known) return store.tasks.update(known.id, { ...facts, runId: log.runId });
    return store.tasks.insert({
      key,
      title,
      sha,
      source,
      files: [],
      ...facts,
      runId: log.runId,
    });
  }
}

function fault(what: string, error: unknown): Skip {
  return { skip: `${what}: ${jobFault(error)}`, forNow: true, isFault: true };
}
