// A revision is stored as if its earlier versions had never been, so it can be tried or taken without them.
import type { EditRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { holdsLessons } from "../files/pages.js";
import { addedText } from "./change.js";
import { patched } from "./hunks.js";
import { standings } from "./standing.js";

/** The edit with this id and those that it revises, newest first. */
export function versionsOf(store: Store, id: number | null | undefined): EditRow[] {
  const edit = id === null || id === undefined ? undefined : store.edits.get(id);
  return edit === undefined ? [] : [edit, ...versionsOf(store, edit.replaces)];
}

/** The version that the docs hold. One version may be a part of another, so the longest counts. */
export function versionIn(docs: DocSet, versions: readonly EditRow[]): EditRow | undefined {
  return versions
    .filter((edit) => standings([edit], docs).get(edit.id) === "taken")
    .sort((a, b) => addedText(b).length - addedText(a).length)[0];
}

/** The edits, with each revision as a change to its earlier version wherever the list or the docs have that. */
export function rebased(store: Store, docs: DocSet, edits: readonly EditRow[]): EditRow[] {
  const [listed, replaced] = [new Set<number>(), new Set<number>()];
  return edits.flatMap((edit) => {
    if (replaced.has(edit.id)) return [];
    listed.add(edit.id);
    const earlier = versionsOf(store, edit.replaces);
    if (earlier.length === 0) return [edit];
    for (const { id } of earlier) replaced.add(id);
    const base = earlier.find(({ id }) => listed.has(id)) ?? versionIn(docs, [edit, ...earlier]);
    if (base === undefined || base === edit) return [edit];
    const merged = holdsLessons(docs, edit.path) && edit.before !== base.before;
    return [{ ...edit, before: (merged ? patched(edit.before, base) : null) ?? base.content }];
  });
}
