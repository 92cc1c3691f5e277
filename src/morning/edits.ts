import { holdsLessons } from "../edits/pages.js";
import { dependsOn } from "../edits/standing.js";
import { keptEdits, openEdits } from "../night/docs.js";
import type { EditRow } from "../store/rows.js";
import type { Store } from "../store/store.js";
import { UsageError } from "../support/errors.js";
import { oneLine } from "../support/text.js";

/** Kept or on trial, in the order in which they build on each other. */
export function liveEdits(store: Store): EditRow[] {
  return [...keptEdits(store), ...openEdits(store)];
}

/** `typed` is an id as the user gave it. */
export function findEdit(store: Store, typed: string): EditRow {
  const digits = /^#?(\d{1,15})$/.exec(typed.trim())?.[1];
  const edit = digits === undefined ? undefined : store.edits.first("id = ?", Number(digits));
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
  return store.runs.first("command = 'run' ORDER BY id DESC")?.setup.entryFiles ?? ["AGENTS.md"];
}
