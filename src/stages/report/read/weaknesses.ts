import type { Remark } from "../../../store/findings.js";
import { oneLine } from "../../../support/text.js";

/** Remarks in much the same words. `example` is the one that the others were matched with. */
export interface Weakness {
  readonly example: Remark;
  readonly tasks: number;
  readonly attempts: readonly number[];
}

/** The share of their words that two remarks must have in common. */
const ALIKE = 0.4;
const MOST_SHOWN = 8;
const FILLER = new Set(
  `the and but for not does did was were are has have had this that these those with from into its which when
  than then also only any all there their they been being should would could will can may agent attempt`.split(
    /\s+/,
  ),
);

/** Groups that span two tasks or more, or two attempts where all remarks are about one task. */
export function recurring(remarks: readonly Remark[]): Weakness[] {
  const oneTask = remarks.every(({ taskId }) => taskId === remarks[0]?.taskId);
  return groupAlike(remarks)
    .map((group) => ({
      example: { ...group[0], text: oneLine(group[0].text, 240) },
      tasks: new Set(group.map(({ taskId }) => taskId)).size,
      attempts: [...new Set(group.map(({ attemptId }) => attemptId))],
    }))
    .filter(({ tasks, attempts }) => (oneTask ? attempts.length : tasks) >= 2)
    .sort((a, b) => b.tasks - a.tasks || b.attempts.length - a.attempts.length)
    .slice(0, MOST_SHOWN);
}

function wordsOf(text: string): string[] {
  const words = text
    .toLowerCase()
    .match(/[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}]|\p{L}{3,}/gu);
  const stems = (words ?? []).filter((word) => !FILLER.has(word));
  return [...new Set(stems.map((word) => word.replace(/(?<=...)(ing|ed|es|e|s)$/, "")))];
}

interface Group {
  readonly words: readonly string[];
  readonly remarks: [Remark, ...Remark[]];
}

/** Groups under one word. A word that leads to more says little, and the cap keeps the work linear. */
const MOST_CANDIDATES = 40;

function groupAlike(remarks: readonly Remark[]): Group["remarks"][] {
  const groups: Group[] = [];
  const byWord = new Map<string, Group[]>();
  for (const remark of remarks) {
    const words = wordsOf(remark.text);
    // "None" and "N/A" are no weakness.
    if (words.length < 2) continue;
    const shared = new Map<Group, number>();
    for (const word of words) {
      for (const group of byWord.get(word) ?? []) shared.set(group, (shared.get(group) ?? 0) + 1);
    }
    const home = closest(words, shared);
    if (home) {
      home.remarks.push(remark);
      continue;
    }
    const group: Group = { words, remarks: [remark] };
    groups.push(group);
    for (const word of words) byWord.set(word, makeRoom(byWord.get(word) ?? []).concat(group));
  }
  return groups.map((group) => group.remarks);
}

function closest(words: readonly string[], shared: ReadonlyMap<Group, number>): Group | undefined {
  const own = new Set(words);
  let best: Group | undefined;
  let bestLikeness = ALIKE;
  for (const [group, atLeast] of shared) {
    if (atLeast < 2) continue;
    const common = group.words.filter((word) => own.has(word)).length;
    const likeness = common / (words.length + group.words.length - common);
    if (likeness >= bestLikeness) [best, bestLikeness] = [group, likeness];
  }
  return best;
}

/** Forgets the oldest of the smallest groups, which is the least likely to recur. */
function makeRoom(groups: Group[]): Group[] {
  if (groups.length < MOST_CANDIDATES) return groups;
  const least = groups.reduce((a, b) => (b.remarks.length < a.remarks.length ? b : a));
  return groups.filter((group) => group !== least);
}
