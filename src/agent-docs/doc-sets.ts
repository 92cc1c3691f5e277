import { knownProgram } from "../agents/known-program.js";
import type { PresetName } from "../agents/presets/all.js";
import type { Store } from "../store/store.js";
import type { DocSet } from "../workspace/doc-set.js";
import { withLessonsMarked } from "./editing/future.js";
import { reversed } from "./editing/hunks.js";
import { withEdits, withImports } from "./editing/overlay.js";
import type { Places } from "./editing/places.js";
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
    const added = present.filter((id) => !this.taken.has(id)).map((id) => this.store.edits.get(id));
    const withheld = varied
      .filter((id) => this.taken.has(id) && !arm.includes(id))
      .map((id) => reversed(this.store.edits.get(id)));
    const options = { entryFiles: this.entryFiles, reader: this.places.reader };
    const docs = withEdits(this.own, [...withheld, ...added], options);
    // An edit brings the rest of AGENTS.md to agents that could not see it. Controls get that too, or any edit would take the credit.
    if (varied.length === 0) return docs;
    return withLessonsMarked(
      withImports(docs, options),
      arm.map((id) => this.store.edits.get(id)),
    );
  }

  today(): DocSet {
    return this.with(this.store.edits.kept().map(({ id }) => id));
  }
}
