import { isFromSeveralTasks } from "../model/lesson.js";
import type { EditRow, TaskRow } from "../model/rows.js";
import type { Store } from "../store/store.js";
import { commitsAfter } from "../workspace/ancestry.js";
import type { Repository } from "../workspace/repository.js";

/** What came before what, so that no edit meets a task whose answer it may hold. */
export class Timeline {
  /** Each candidate's place in its source, by key. */
  private readonly positions: ReadonlyMap<string, number>;
  /** By a survey's commit, the commits that it cannot have seen. */
  private readonly afterSurvey = new Map<string, ReadonlySet<string>>();

  private constructor(
    private readonly repo: Repository,
    private readonly store: Store,
    keys: readonly string[],
  ) {
    this.positions = new Map(keys.map((key, at) => [key, at]));
  }

  /** `candidates` are oldest first. */
  static async read(
    repo: Repository,
    store: Store,
    candidates: readonly Pick<TaskRow, "key">[],
  ): Promise<Timeline> {
    const timeline = new Timeline(
      repo,
      store,
      candidates.map(({ key }) => key),
    );
    for (const commit of new Set(store.edits.fromSurveys().flatMap(({ survey }) => survey?.commit ?? [])))
      await timeline.addSurvey(commit);
    return timeline;
  }

  async addSurvey(commit: string): Promise<void> {
    this.afterSurvey.set(commit, await commitsAfter(this.repo.root, commit, this.repo.head));
  }

  /** Without those that were learned from a later task, or from a survey that saw this one. */
  knownAt(task: Pick<TaskRow, "key" | "sha">, edits: readonly EditRow[]): EditRow[] {
    return edits.filter((edit) => !this.comesFromLater(edit, task));
  }

  private comesFromLater(edit: EditRow, { key, sha }: Pick<TaskRow, "key" | "sha">): boolean {
    // A task that is no commit was either carved out of code that a survey read, or has no answer yet.
    const { survey, state } = edit;
    if (survey && (sha === null ? state === "open" : !this.afterSurvey.get(survey.commit)?.has(sha)))
      return true;
    // A stored prompt has no answer to give away.
    if (key.startsWith("prompt:")) return false;
    const positionOf = (name: string): number => this.positions.get(name) ?? -1;
    // A task is read with its follow-ups, whose diffs show the commits up to them.
    const lastReadOf = (source: TaskRow): number =>
      Math.max(
        positionOf(source.key),
        ...(source.followUps ?? []).map((later) => positionOf(`commit:${later}`)),
      );
    return learnedFrom(this.store, edit).some(
      (source) => source.key !== key && lastReadOf(source) > positionOf(key),
    );
  }
}

type Sourced = Pick<EditRow, "origin" | "sourceTasks" | "survey">;

/** The ids of the tasks that its text was written from. Its other `sourceTasks` only raised the lesson again. */
export function ownTasks({ origin, sourceTasks, survey }: Sourced): readonly number[] {
  return isFromSeveralTasks(origin) ? sourceTasks : sourceTasks.slice(0, survey ? 0 : 1);
}

/** The tasks whose answers the edit may hold. */
export function learnedFrom(store: Store, edit: EditRow): TaskRow[] {
  const ids = ownTasks(edit);
  return ids.length > 0 ? ids.map((id) => store.tasks.get(id)) : [store.sourceTaskOf(edit) ?? []].flat();
}
