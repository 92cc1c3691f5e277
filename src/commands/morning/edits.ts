import { dependsOn } from "../../agent-docs/editing/standing.js";
import { holdsLessons } from "../../agent-docs/files/pages.js";
import type { EditRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import { UsageError } from "../../support/errors.js";
import { oneLine } from "../../support/text.js";

/** Kept or on trial, in the order in which they build on each other. */
export function liveEdits(store: Store): EditRow[] {
  return [...store.edits.kept(), ...store.edits.open()];
}

/** `typed` is an id as the user gave it. */
export function findEdit(store: Store, typed: string): EditRow {
  const digits = /^#?(\d{1,15})$/.exec(typed.trim())?.[1];
  const edit = digits === undefined ? undefined : store.edits.find(Number(digits));
  if (edit) return edit;
  throw new UsageError(
    `There is no edit "${oneLine(typed, 60)}" in ${store.home.dir}. 'nightschool report' lists the edits with their numbers.`,
  );
}

export function isBuiltOn(later: EditRow, earlier: EditRow): boolean {
  const follows = holdsLessons({}, later.path) || later.before === earlier.content;
  return later.id > earlier.id && follows && dependsOn(later, earlier);
}

/** The entry files that the latest night's agents read. */
export function entryFilesOf(store: Store): readonly string[] {
  return store.runs.latestNight()?.setup.entryFiles ?? ["AGENTS.md"];
}
