import type { NightEvent } from "../../model/events.js";
import type { Project } from "../../settings/project.js";
import { openStore } from "../../store/store.js";
import { messageOf } from "../../support/errors.js";
import { count } from "../../support/text.js";
import { leaveReport } from "../report.js";
import { applyEdits } from "./apply.js";

/** `run --apply`. A refusal takes nothing away from the night, so it is a warning and no failure. */
export async function applyAfterRun(
  { repo, home }: Project,
  onEvent: (event: NightEvent) => void,
): Promise<{ applied: number[]; refused: string | null }> {
  const store = openStore(home);
  try {
    const outcome = await applyEdits(repo, store, { ids: [], dryRun: false }).then(
      ({ applied, warnings }) => {
        for (const text of warnings) onEvent({ type: "warning", text });
        return { applied, refused: null };
      },
      (error: unknown) => ({ applied: [], refused: store.redact(messageOf(error)) }),
    );
    const event: NightEvent =
      outcome.refused === null
        ? { type: "notice", text: `Applied ${count(outcome.applied.length, "edit")} to the work tree.` }
        : { type: "warning", text: `--apply was refused: ${outcome.refused}` };
    const run = store.runs.latestOfProcess(process.pid);
    if (run) store.events.insert({ runId: run.id, at: Date.now(), type: event.type, event });
    onEvent(event);
    if (run) await leaveReport(store, run.id);
    return outcome;
  } finally {
    store.close();
  }
}
