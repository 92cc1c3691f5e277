import { rmSync } from "node:fs";
import { writerOf } from "../model/lesson.js";
import type { Store } from "./store.js";
import { traceParts } from "./traces.js";

/**
 * Erases the prompts of the tasks that came from conversations, and the traces, reviews and writer's replies that may
 * repeat them. Their scores stay, since verdicts rest on them.
 */
export function eraseConversationTasks(store: Store): number {
  const tasks = store.tasks.fromConversations();
  for (const { id } of tasks) {
    const rounds = store.rounds.ofTask(id);
    const attempts = rounds.flatMap((round) => store.attempts.of(round));
    for (const { blob } of attempts.flatMap(({ trace }) => traceParts(store, trace)))
      if (blob) rmSync(store.blobs.path(blob), { force: true });
    store.transaction(() => {
      for (const attempt of attempts) {
        store.reviews.eraseOf(attempt.id);
        store.attempts.update(attempt.id, { trace: null, detail: null });
        store.eraseText(attempt.trace);
      }
      for (const round of rounds) store.memos.eraseProposals(writerOf(round));
      for (const round of rounds.filter(({ state }) => state !== "done"))
        store.rounds.update(round.id, { state: "abandoned" });
      const reason = "Its conversation was purged";
      store.tasks.update(id, { source: "history", prompt: null, checklist: null, state: "skipped", reason });
    });
  }
  if (tasks.length > 0) store.compact();
  return tasks.length;
}
