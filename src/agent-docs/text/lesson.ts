import { posix } from "node:path";
import type { Edit, Proposal } from "../../model/edit.js";
import { addedText, kindOfChange, removedText } from "../editing/change.js";
import { holdsLessons } from "../files/pages.js";
import { sameName } from "../files/paths.js";
import { CODE_NAME, similarity, type Topic, topicOf } from "./similar.js";

/** How much of their words two texts must share: less when they name the same code, more when they name other code. */
const SAME_NAMES = 0.3;
const NO_NAMES = 0.55;
const OTHER_NAMES = 0.85;

/** How far two topics are above the bar for being the same lesson. Below 0 they are not. */
function likeness(a: Topic, b: Topic): number {
  const words = similarity(a.words, b.words);
  if (a.names.size === 0 || b.names.size === 0) return words - NO_NAMES;
  const names = similarity(a.names, b.names);
  return words - (names > 0.5 ? SAME_NAMES : names > 0 ? NO_NAMES + 0.1 : OTHER_NAMES);
}

function liesElsewhere(a: readonly string[], b: readonly string[]): boolean {
  // A bare name matches at any depth.
  const folders = (globs: readonly string[]): string[] =>
    globs.map((glob) =>
      glob.includes("/") ? posix.dirname(glob.replace(/[*?[{(].*/s, "*")).replace(/^\.$/, "") : "",
    );
  const meet = (one: string, other: string): boolean => one.startsWith(other) || other.startsWith(one);
  return (
    a.length > 0 && b.length > 0 && !folders(a).some((one) => folders(b).some((other) => meet(one, other)))
  );
}

/** The edit among `edits` that teaches what the proposal teaches, or that takes the same text away. */
export function findLike(
  proposal: Proposal,
  before: string | null,
  edits: readonly Edit[],
): Edit | undefined {
  const scored = edits.map((edit) => {
    const samePage = sameName(edit.path, proposal.path);
    // Like words about another part of the code are another lesson, and a trial there says nothing of this one.
    if (
      (!samePage || holdsLessons({}, edit.path)) &&
      edit.state === "open" &&
      liesElsewhere(proposal.appliesTo, edit.appliesTo)
    )
      return { edit, score: -1 };
    const change = { before: before ?? (samePage ? edit.before : null), content: proposal.content };
    const [kind, otherKind] = [kindOfChange(change), kindOfChange(edit)];
    if ([kind, otherKind].some((one) => one === "delete" || one === "shorten")) {
      if (!samePage || kind !== otherKind) return { edit, score: -1 };
      return {
        edit,
        score: kind === "delete" ? 1 : likeness(topicOf(removedText(change)), topicOf(removedText(edit))),
      };
    }
    // A rewrite's summary tells of the whole page, and so says nothing about what is new in it.
    const lesson = (one: Pick<Edit, "before" | "content">, summary: string): Topic =>
      topicOf(`${addedText(one)}\n${one.before === null ? summary : ""}`);
    return { edit, score: likeness(lesson(change, proposal.summary), lesson(edit, edit.summary)) };
  });
  return scored.filter(({ score }) => score >= 0).sort((a, b) => b.score - a.score)[0]?.edit;
}

/** An open edit that teaches the same thing. Give the proposal its `before` if it rewrites a page. */
export function findSameLesson(
  proposal: Proposal & { readonly before?: string | null },
  edits: readonly Edit[],
): Edit | undefined {
  return findLike(
    proposal,
    proposal.before ?? null,
    edits.filter((edit) => edit.state === "open"),
  );
}

/** The words of a text that stand for code: compound names, calls, flags, and all that is in backticks. */
export function codeWordsIn(text: string): string[] {
  const quoted = [...text.matchAll(/`([^`\n]+)`/g)].flatMap(([, code = ""]) =>
    // In a command or a phrase, a plain word may be just a word.
    code.includes(" ") ? [] : (code.match(/[\w$]+(-\w+)*/g) ?? []),
  );
  const flags = text.match(/(?<=--)\w+(-\w+)+/g) ?? [];
  return [...new Set([...(text.match(CODE_NAME) ?? []), ...quoted, ...flags])].filter(
    (word) => word.length >= 4,
  );
}
