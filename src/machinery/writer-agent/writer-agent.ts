import type { Log } from "../../model/events.js";
import type { DocSet } from "../../workspace/doc-set.js";
import type { TaskBase, Workspace } from "../../workspace/workspace.js";
import { inWorkspace, runJob, runJobInEmptyPlace } from "../jobs/local-executor.js";
import type { Machine } from "../jobs/machine.js";
import type { Answer, Calls, Question } from "../money/calls.js";
import { jobFault } from "../pace/faults.js";
import type { Roles } from "../roles.js";

/** A custom shows only over many commits. */
const HISTORY_TO_READ = 200;

export interface Request<T> extends Omit<Question<T>, "agent" | "send" | "hold" | "hasStandIn"> {
  /** An empty folder if there is none. */
  readonly place?: Workspace;
}

interface Needs {
  readonly calls: Calls;
  readonly machine: Machine;
  readonly log: Log;
  readonly signal: AbortSignal;
  readonly roles: Pick<Roles, "writer" | "writerFallback">;
}

/** Where the writing agent works: on task prompts, checklists, surveys and edits. */
export class WriterAgent {
  constructor(private readonly needs: Needs) {}

  get writer(): string {
    return this.needs.roles.writer;
  }

  /** Asks the writer, or its fallback while the writer is paused or failing. */
  async ask<T>({ place, ...request }: Request<T>): Promise<Answer<T>> {
    const { calls, machine, log, roles } = this.needs;
    const setting = { role: request.role, replySchema: request.schema };
    const send: Question<T>["send"] = (job, control) =>
      place
        ? runJob(machine, job, { ...setting, place }, control)
        : runJobInEmptyPlace(machine, job, setting, control);
    const question = { ...request, send, agent: roles.writer };
    if (roles.writerFallback === null) return calls.ask(question);
    if (!calls.isPaused(question)) {
      const answer = await calls.ask({ ...question, hasStandIn: true });
      if (answer.kind !== "failed" || answer.isUnknownRole) return answer;
      log.warn(`The fallback stands in for the writer: ${answer.detail}`);
    }
    return calls.ask({ ...question, agent: roles.writerFallback });
  }

  /** A copy of `base` with its earlier history, nothing later, and nothing installed. */
  async inReadingCopy<T>(
    base: TaskBase,
    docs: DocSet,
    work: (place: Workspace) => Promise<Answer<T>>,
  ): Promise<Answer<T>> {
    const { machine, signal } = this.needs;
    try {
      const prepared = await machine.workspaces.prepare(
        { ...base, initCommand: undefined, historyDepth: HISTORY_TO_READ },
        signal,
      );
      return await inWorkspace(prepared, docs, work).finally(() => prepared.dispose());
    } catch (error) {
      const detail = jobFault(error);
      return signal.aborted ? { kind: "stopped" } : { kind: "failed", detail };
    }
  }
}
