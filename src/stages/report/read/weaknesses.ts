import { similarity, topicOf } from "../../../agent-docs/text/similar.js";
import type { Remark } from "../../../store/findings.js";
import { oneLine } from "../../../support/text.js";

/** Remarks in much the same words. `example` is the one that the others were matched with. */
export interface Weakness {
  readonly example: Remark;
  readonly tasks: number;
  readonly attempts: readonly number[];
}

/** The least `similarity` of two remarks in one group. */
const ALIKE = 0.57;
const MOST_SHOWN = 8;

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

interface Group {
  readonly words: ReadonlySet<string>;
  readonly remarks: [Remark, ...Remark[]];
}

/** Groups under one word. A word that leads to more says little, and the cap keeps the work linear. */
const MOST_CANDIDATES = 40;

function groupAlike(remarks: readonly Remark[]): Group["remarks"][] {
  const groups: Group[] = [];
  const byWord = new Map<string, Group[]>();
  for (const remark of remarks) {
    const { words } = topicOf(remark.text);
    // "None" and "N/A" are no weakness.
    if (words.size < 2) continue;
    const home = closest(words, byWord);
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

/** Only groups that two of the words lead to are measured, which keeps a large night quick. */
function closest(words: ReadonlySet<string>, byWord: ReadonlyMap<string, Group[]>): Group | undefined {
  const shared = new Map<Group, number>();
  let best: { group?: Group; likeness: number } = { likeness: ALIKE };
  for (const word of words) {
    for (const group of byWord.get(word) ?? []) {
      const times = (shared.get(group) ?? 0) + 1;
      shared.set(group, times);
      const likeness = times === 2 ? similarity(words, group.words) : 0;
      if (likeness >= best.likeness) best = { group, likeness };
    }
  }
  return best.group;
}

/** Forgets the oldest of the smallest groups, which is the least likely to recur. */
function makeRoom(groups: Group[]): Group[] {
  if (groups.length < MOST_CANDIDATES) return groups;
  const least = groups.reduce((a, b) => (b.remarks.length < a.remarks.length ? b : a));
  return groups.filter((group) => group !== least);
}
