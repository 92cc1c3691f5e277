// The views behind the overview, compressed. A browser skips over them until one is opened.
import { gzipSync } from "node:zlib";
import type { EditRow } from "../../../model/rows.js";
import type { Store } from "../../../store/store.js";
import { count } from "../../../support/text.js";
import type { Night } from "../read/night.js";
import { editView, MOST_ROUNDS_OF_EDIT } from "../sections/edit-view.js";
import { commandFor } from "../words/outcome.js";
import { render } from "./blocks.js";
import { type Html, html } from "./markup.js";
import { roundView } from "./round-view.js";

/** Bytes of packed views after which tasks come without their long texts, and after which they are left out. */
export interface Room {
  readonly full: number;
  readonly brief: number;
}

const ROOM: Room = { full: 10e6, brief: 16e6 };
/** Edits have a past. Only so much of it comes along, so that a report grows with its night alone. */
const MOST_EARLIER_ROUNDS = 100;

export function* packedViews(store: Store, night: Night, room: Room = ROOM): Generator<string> {
  let used = 0;
  const pack = (name: string, view: Html): string => {
    const packed = `<script type="application/gzip" id="packed-${name}">${gzipSync(String(view)).toString("base64")}</script>\n`;
    used += packed.length;
    return packed;
  };
  const { kept, keptEarlier, open, out } = night.edits;
  for (const edit of [...kept, ...keptEarlier, ...open, ...out])
    yield pack(`edit-${edit.id}`, render(editView(store, edit, night.previews)));

  const wanted = roundsByWorth(store, night);
  const own = new Set(night.attempts.map(({ roundId }) => roundId));
  let [earlier, brief, missing] = [0, 0, 0];
  for (const id of wanted) {
    if (used > room.brief || (!own.has(id) && ++earlier > MOST_EARLIER_ROUNDS)) {
      missing++;
      continue;
    }
    const depth = used > room.full ? "brief" : "full";
    if (depth === "brief") brief++;
    yield pack(`round-${id}`, roundView(store, store.rounds.get(id), depth, night));
  }
  if (brief + missing > 0) yield String(cappedNote(night, wanted.size, brief, missing));
}

/** What explains the kept edits comes first, and each edit gets its turn before any gets more. */
function roundsByWorth(store: Store, { edits, rounds, attempts, misses }: Night): Set<number> {
  const behind = (group: readonly EditRow[]): number[] =>
    group
      .flatMap((edit) =>
        [
          ...(edit.roundId === null ? [] : [edit.roundId]),
          ...store.findings.sidesOf(edit.id, MOST_ROUNDS_OF_EDIT).map(({ id }) => id),
        ].map((id, turn) => ({ id, turn })),
      )
      .sort((a, b) => a.turn - b.turn)
      .map(({ id }) => id);
  return new Set([
    ...behind([...edits.kept, ...edits.open]),
    ...misses.map(({ example }) => example.roundId),
    ...rounds.toSorted((a, b) => (a.mean ?? -1) - (b.mean ?? -1)).map(({ id }) => id),
    ...attempts.map(({ roundId }) => roundId),
    ...behind([...edits.out, ...edits.keptEarlier]),
  ]);
}

function cappedNote(night: Night, total: number, brief: number, missing: number): Html {
  const cuts = [
    brief > 0 && `has ${brief} without diffs, traces and whole reviews`,
    missing > 0 && `leaves out the attempts of ${missing}`,
  ].filter(Boolean);
  return html`<footer>Of ${count(total, "task")}, this file ${cuts.join(" and ")}, to stay quick to open. <code>${commandFor(night, "serve")}</code> shows everything.</footer>`;
}
