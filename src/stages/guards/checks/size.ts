import { addedText } from "../../../agent-docs/editing/change.js";
import { CUT_OFF_BYTES, withoutIndex } from "../../../agent-docs/editing/index-block.js";
import { withEdits } from "../../../agent-docs/editing/overlay.js";
import {
  BUDGET_BYTES,
  MAX_LINES,
  MOST_PAGE_BYTES,
  MOST_PAGE_WORDS,
} from "../../../agent-docs/editing/places.js";
import { splitLines } from "../../../agent-docs/files/encoding.js";
import { holdsLessons, pageBytes, realPath } from "../../../agent-docs/files/pages.js";
import { ENTRY_FILES } from "../../../agent-docs/files/paths.js";
import { MOST_GLOBS } from "../../../support/globs.js";
import type { DocSet } from "../../../workspace/doc-set.js";
import type { Candidate, Guard } from "../guard.js";

/** A page that is already past a limit may still be mended or shortened, but may not grow. */
export const isTooLarge: Guard = (edit, { docs, origin, isAlwaysLoaded }) => {
  if (edit.appliesTo.length > MOST_GLOBS)
    return `"appliesTo" takes up to ${MOST_GLOBS} globs. Use wider ones.`;
  // A corrected name may be longer than the wrong one.
  if (origin === "check") return null;
  if (isAlwaysLoaded) return isLongPage(addedText(edit));
  const [before, after] = [withoutIndex(edit.before ?? ""), withoutIndex(edit.content ?? "")];
  const lines = splitLines(after).length;
  if (lines > Math.max(MAX_LINES, splitLines(before).length)) {
    if (holdsLessons(docs, edit.path) && edit.before !== null)
      return `${edit.path} would have ${lines} lines, and the limit is ${MAX_LINES}. Give the lesson a page of its own.`;
    return `The page would have ${lines} lines, and the limit is ${MAX_LINES}. Keep only what an agent could not quickly find alone.`;
  }
  const bytes = Buffer.byteLength(after);
  if (bytes > Math.max(BUDGET_BYTES, Buffer.byteLength(before) + 1)) {
    return `The page would have ${bytes} bytes, and the budget is ${BUDGET_BYTES}. Shorten it, or move a topic to a page of its own.`;
  }
  return overfillsEntryFile(edit, docs);
};

/** The entry file's own size does not count, or a long one would keep out the page that agents need most. */
function isLongPage(page: string): string | null {
  const words = page.match(/[\p{L}\p{N}]\S*/gu)?.length ?? 0;
  return words > MOST_PAGE_WORDS || Buffer.byteLength(page) > MOST_PAGE_BYTES
    ? `The page has ${words} words in ${Buffer.byteLength(page)} bytes, and the limits are ${MOST_PAGE_WORDS} and ${MOST_PAGE_BYTES}. Keep the orders that rest on most cases.`
    : null;
}

function overfillsEntryFile(edit: Candidate, docs: DocSet): string | null {
  const edited = withEdits(docs, [edit]);
  for (const name of ENTRY_FILES) {
    const [before = 0, after = 0] = [docs, edited].map((set) => pageBytes(set, name)?.length);
    const crosses = (limit: number): boolean => before <= limit && after > limit;
    const grows =
      realPath(docs, name) === realPath(docs, edit.path) && after > Math.max(before, BUDGET_BYTES);
    if (grows || crosses(BUDGET_BYTES) || crosses(CUT_OFF_BYTES)) {
      return `${name} would grow to ${after} bytes with its index. The budget is ${BUDGET_BYTES}, since agents stop reading at ${CUT_OFF_BYTES}. Shorten ${name} first.`;
    }
  }
  return null;
}
