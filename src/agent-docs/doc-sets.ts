import { knownProgram } from "../agents/known-program.js";
import type { PresetName } from "../agents/presets/all.js";
import type { EditRow } from "../model/rows.js";
import type { Store } from "../store/store.js";
import type { DocSet } from "../workspace/doc-set.js";
import { withLessonsMarked } from "./editing/future.js";
import { reversed } from "./editing/hunks.js";
import { withEdits, withImports } from "./editing/overlay.js";
import type { Places } from "./editing/places.js";
import { rebased, versionIn } from "./editing/revisions.js";
import type { Layout } from "./loading/layout.js";

/** The latest night's coding agent, if it is known what that loads. */
export function readerOf(store: Store): PresetName | undefined {
  const agent = store.runs.latestNight()?.setup.agent;
  try {
    return agent === undefined ? undefined : knownProgram(agent);
  } catch {
    // The store blanks out secrets, which can leave a command that no longer parses.
    return undefined;
  }
}

/** The user's agent docs as the run found them, and every set that is built on those. */
export class DocSets {
  /** For telling the writer where a lesson goes. */
  readonly places: Places;

  constructor(
    readonly own: DocSet,
    /** The edits that `own` already holds, because the user applied or merged them. */
    readonly taken: ReadonlySet<number>,
    private readonly store: Store,
    private readonly entryFiles: readonly string[],
    layout: Layout,
  ) {
    this.places = { ...layout, reader: readerOf(store) };
  }

  /** With the `kept` edits, but of the `varied` ones only those in `arm`. */
  with(kept: readonly number[], varied: readonly number[] = [], arm: readonly number[] = []): DocSet {
    const present = [...kept.filter((id) => !varied.includes(id)), ...arm];
    const options = { entryFiles: this.entryFiles, reader: this.places.reader };
    const rows = (ids: readonly number[]): EditRow[] => ids.map((id) => this.store.edits.get(id));
    const held = [...new Set([...present, ...varied])].filter((id) => this.taken.has(id));
    const withheld = rebased(this.store, this.own, rows(held))
      .filter(({ id }) => varied.includes(id) && !arm.includes(id))
      .map(reversed);
    const base = withEdits(this.own, withheld, options);
    const added = rebased(this.store, base, rows(present.filter((id) => !this.taken.has(id))));
    const docs = withEdits(base, added, options);
    // An edit brings the rest of AGENTS.md to agents that could not see it. Controls get that too, or any edit would take the credit.
    if (varied.length === 0) return docs;
    return withLessonsMarked(withImports(docs, options), rows(arm));
  }

  /** Today's docs as they would be without any of these versions of an edit. */
  without(versions: readonly EditRow[]): DocSet {
    const others = this.store.edits.kept().filter(({ id }) => !versions.some((one) => one.id === id));
    const docs = this.with(others.map(({ id }) => id));
    const held = versionIn(docs, versions);
    return held === undefined ? docs : withEdits(docs, [reversed(held)]);
  }

  today(): DocSet {
    return this.with(this.store.edits.kept().map(({ id }) => id));
  }
}
