import { checklistReplySchema, itemsOf } from "../checklist/checklist.js";
import { sortItems } from "../checklist/fair.js";
import { renderChecklistPrompt } from "../checklist/prompt.js";
import type { TaskRow } from "../store/rows.js";
import { oneLine } from "../support/text.js";
import { COUNTED_COMMITS, findGroups } from "../survey/together.js";
import type { Draft } from "../tasks/task.js";
import { readCommitFiles } from "../workspace/ancestry.js";
import { askWriter } from "./calls.js";
import { runJob } from "./local-executor.js";
import type { Night } from "./night.js";
import type { OptionalRole } from "./optional-role.js";
import { inReadingCopy } from "./read-only-call.js";

/** Has the task's checklist written and stored, if it lacks one and can have one. False if the run stopped first. */
export async function writeChecklist(
  night: Night,
  role: OptionalRole,
  task: TaskRow,
  { base, realDiff, files }: Draft,
): Promise<boolean> {
  const { store, machine, stop, policy } = night;
  if (task.checklist !== null || realDiff === null) return true;
  // The commit's own docs, since today's may hold an edit on trial.
  const copy = { base, docs: {}, signal: stop.aborting };
  const answer = await role.ask((isUnproven) =>
    inReadingCopy(machine, copy, async (place) => {
      // The history of a carved feature holds the feature.
      const history = base.carve ? [] : await readCommitFiles(base.repo, base.commit, COUNTED_COMMITS);
      const together = findGroups(history).filter(({ paths }) =>
        files.some((file) => paths.some((path) => file.startsWith(path))),
      );
      const brief = { task: task.prompt ?? "", realDiff, together, policy };
      const reply = await askWriter(night, {
        role: "checklist",
        taskId: task.id,
        schema: checklistReplySchema,
        telltale: isUnproven ? '"items"' : undefined,
        render: (room) => renderChecklistPrompt(brief, room),
        send: (job, control) =>
          runJob(machine, job, { role: "checklist", place, replySchema: checklistReplySchema }, control),
      });
      if (reply.kind !== "answered") return reply;
      const { fair, unfair } = await sortItems(itemsOf(reply.value), base, files);
      store.tasks.update(task.id, { checklist: fair });
      for (const { item, why } of unfair) {
        const text = `Task ${task.id}: left "${oneLine(item.text, 120)}" off its checklist, as ${why}.`;
        night.emit({ type: "notice", text });
      }
      return reply;
    }),
  );
  return answer?.kind !== "stopped";
}
