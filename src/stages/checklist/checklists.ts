import { OptionalRole } from "../../machinery/writer-agent/optional-role.js";
import type { WriterAgent } from "../../machinery/writer-agent/writer-agent.js";
import type { Item } from "../../model/checklist.js";
import type { Log } from "../../model/events.js";
import type { Store } from "../../store/store.js";
import { oneLine } from "../../support/text.js";
import { readCountedCommits } from "../survey/changes.js";
import { findGroups } from "../survey/together.js";
import type { Draft } from "../tasks/source.js";
import type { OpenTask, Task } from "../tasks/task.js";
import { sortItems } from "./fair.js";
import { renderChecklistPrompt } from "./prompt.js";
import { checklistReplySchema, itemsOf } from "./reply.js";
import type { HiddenTests } from "./tests/hidden-tests.js";

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly writerAgent: WriterAgent;
  readonly hiddenTests: HiddenTests;
  readonly policy: string;
}

/** Settles what a task's attempts are judged by: items for reviewers to answer, and checks to run. */
export class Checklists {
  private readonly role: OptionalRole;

  constructor(private readonly needs: Needs) {
    this.role = new OptionalRole("checklist", needs.writerAgent.writer, needs.store, needs.log);
  }

  /** Null if the run stopped first. */
  async addTo(task: OpenTask, draft: Draft): Promise<Task | null> {
    if (!(await this.write(task, draft.told ?? []))) return null;
    const checks = await this.needs.hiddenTests.choose(task, draft);
    return checks && { ...task, checks };
  }

  /** Once for each task that has a real change. False if the run stopped first. */
  private async write({ id, base, realDiff, files }: OpenTask, told: readonly Item[]): Promise<boolean> {
    const { store, log, writerAgent, policy } = this.needs;
    const { checklist, prompt } = store.tasks.get(id);
    if (checklist !== null || realDiff === null) return true;
    const answer = await this.role.ask((isUnproven) =>
      // The commit's own docs, since today's may hold an edit on trial.
      writerAgent.inReadingCopy(base, {}, async (place) => {
        // The history of a carved feature holds the feature.
        const history = base.carve ? [] : await readCountedCommits(base.repo, base.commit);
        const together = findGroups(history).filter(({ paths }) =>
          files.some((file) => paths.some((path) => file.startsWith(path))),
        );
        const reply = await writerAgent.ask({
          role: "checklist",
          place,
          taskId: id,
          schema: checklistReplySchema,
          expectedKey: isUnproven ? '"items"' : undefined,
          render: (room) =>
            renderChecklistPrompt({ task: prompt ?? "", realDiff, together, policy, told }, room),
        });
        if (reply.kind !== "answered") return reply;
        const { fair, unfair } = await sortItems(itemsOf(reply.value), base, files);
        store.tasks.update(id, { checklist: [...fair, ...told] });
        for (const { item, why } of unfair) {
          const text = `Task ${id}: left "${oneLine(item.text, 120)}" off its checklist, as ${why}.`;
          log.emit({ type: "notice", text });
        }
        return reply;
      }),
    );
    return answer?.kind !== "stopped";
  }
}
