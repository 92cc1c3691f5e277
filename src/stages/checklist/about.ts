// Which items a lesson is judged on. A wrong match can cost a lesson its keep, but cannot earn it one: the
// match is made before the attempts, and chance decides which of them get the lesson.

import { addedText, kindOfChange } from "../../agent-docs/editing/change.js";
import { shareIn, topicOf } from "../../agent-docs/text/similar.js";
import type { Item, Marks } from "../../model/checklist.js";
import { answerTo, isFaultless } from "../../model/checklist.js";
import type { Edit } from "../../model/edit.js";
import { sum } from "../../support/stats.js";

interface Lesson extends Pick<Edit, "before" | "content" | "summary"> {
  readonly about: readonly string[] | null;
}

/** The share of the shorter text's words that the other must have. What was asked is rarely a lesson's subject. */
const ALIKE = { unasked: 0.4, asked: 0.7 };

/** The ids of the items that say what the lesson says. */
function itemsCoveredBy(lesson: Lesson, items: readonly Item[]): string[] {
  const claims = lesson.about?.length ? lesson.about : [`${lesson.summary}\n${addedText(lesson)}`];
  return [
    ...new Set(
      claims.flatMap((claim) => closestItem(claim, items) ?? onlyItemAtItsPlace(claim, items) ?? []),
    ),
  ];
}

/** The ids of the items that the lesson is judged on. */
export function itemsAbout(lesson: Lesson, items: readonly Item[]): string[] {
  const kind = kindOfChange(lesson);
  if (kind === "delete" || kind === "shorten") return [];
  const matched = itemsCoveredBy(lesson, items);
  // A lesson that does not say what it is about is taken to be about all that goes without saying.
  if (matched.length > 0 || lesson.about?.length) return matched;
  return items.filter(({ asked }) => !asked).map(({ id }) => id);
}

/** Whether an attempt lost points for anything but items that these lessons already speak of. */
export function hasUnexplainedFault(
  attempts: readonly { readonly score: number | null; readonly marks: Marks | null }[],
  items: readonly Item[],
  lessons: readonly Lesson[],
): boolean {
  const covered = new Set(lessons.flatMap((lesson) => itemsCoveredBy(lesson, items)));
  return attempts.some(({ score, marks }) => {
    const explained = items
      .filter(({ id }) => covered.has(id))
      .map(({ id, weight }) => (marks ? weight * (1 - (answerTo(marks, id) ?? 1)) : 0));
    return !isFaultless({ score: (score ?? 0) + sum(explained) });
  });
}

function termsOf(text: string): Set<string> {
  const { words, names } = topicOf(text);
  return new Set([...words, ...[...names].map((name) => `\`${name}`)]);
}

function closestItem(claim: string, items: readonly Item[]): string | undefined {
  const said = termsOf(claim);
  const described = items.map((item) => ({
    item,
    terms: termsOf([item.id, item.text, ...item.files].join(" ")),
  }));
  const holders = (term: string): number => described.filter(({ terms }) => terms.has(term)).length;
  const ranked = described.flatMap(({ item, terms }) => {
    const shared = [...said].filter((term) => terms.has(term));
    const likeness = Math.max(shareIn(said, terms), shareIn(terms, said));
    // A word that many items have does not tell them apart.
    const rank = sum(shared.map((term) => 1 / holders(term)));
    return likeness >= ALIKE[item.asked ? "asked" : "unasked"] ? [{ id: item.id, rank }] : [];
  });
  return ranked.sort((a, b) => b.rank - a.rank)[0]?.id;
}

/** A custom that is about a file or folder is the same custom, however it is worded. */
function onlyItemAtItsPlace(claim: string, items: readonly Item[]): string | undefined {
  const placesIn = (text: string): string[] =>
    text.match(/(?<![\w./<>*-])\.?[\w@-]+\/[\w.@/-]*(?<!\.)/g) ?? [];
  // A top folder, such as src/, holds too much to tell what an item is about.
  const meet = (claimed: string, place: string): boolean =>
    place.startsWith(claimed) || (/\/./.test(place) && claimed.startsWith(place));
  const claimed = placesIn(claim);
  const there = items.filter(
    ({ asked, text, files }) =>
      !asked && placesIn([text, ...files].join(" ")).some((place) => claimed.some((own) => meet(own, place))),
  );
  return there.length === 1 ? there[0]?.id : undefined;
}
