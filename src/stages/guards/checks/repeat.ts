import { addedText, removedText } from "../../../agent-docs/editing/change.js";
import { withoutIndex } from "../../../agent-docs/editing/index-block.js";
import { holdsLessons, listPages, realPath } from "../../../agent-docs/files/pages.js";
import { findLike } from "../../../agent-docs/text/lesson.js";
import { shareIn, topicOf } from "../../../agent-docs/text/similar.js";
import type { Edit } from "../../../model/edit.js";
import type { Candidate, Guard, GuardContext } from "../guard.js";

/** A text repeats another that has this share of its words, and all its names of code, in one stretch. */
const REPEATED_SHARE = 0.75;
const MIN_WORDS = 4;

export const repeats: Guard = (edit, context) => {
  // A corrected line is no lesson, and two pages may well have had the same mistake.
  if (context.origin === "check") return null;
  // What the gate merely dropped may return: it may have had too little evidence.
  const barred = context.edits.filter(
    ({ state, cause }) => state === "open" || cause === "harmful" || cause === "user",
  );
  const like = findLike(edit, edit.before, barred);
  if (like !== undefined)
    return `This repeats edit ${like.id} of ${like.path}, which ${fateOf(like)}. Propose something else, or nothing.`;
  const page = pageThatSaysIt(edit, context);
  return page === undefined
    ? null
    : `${page} already says this. If agents miss it, mend that page or its summary.`;
};

function fateOf({ state, cause, reason }: Edit): string {
  if (state === "open") return "is still on trial";
  return cause === "harmful" ? "did harm" : `the user rejected${reason === null ? "" : ` (${reason})`}`;
}

function pageThatSaysIt(edit: Candidate, { docs }: GuardContext): string | undefined {
  const text = addedText(edit).replace(/^#+ .*/gm, "");
  const { words, names } = topicOf(text);
  if (words.size < MIN_WORDS) return undefined;
  const says = (stretch: string): boolean => {
    const other = topicOf(stretch);
    return shareIn(words, other.words) >= REPEATED_SHARE && [...names].every((name) => other.names.has(name));
  };
  // A mend of a page is bound to resemble it, but a lesson that is only added must be new there too.
  const onlyAdds = holdsLessons(docs, edit.path) && removedText(edit).trim() === "";
  return listPages(docs)
    .filter(({ path }) => onlyAdds || path !== realPath(docs, edit.path))
    .find((page) => stretches(withoutIndex(page.text), Math.max(400, 3 * text.length)).some(says))?.path;
}

/** Half-overlapping pieces, because a long page holds almost any words somewhere. */
function stretches(text: string, length: number): string[] {
  const step = Math.ceil(length / 2);
  return Array.from({ length: Math.ceil(text.length / step) }, (_, at) =>
    text.slice(at * step, at * step + length),
  );
}
