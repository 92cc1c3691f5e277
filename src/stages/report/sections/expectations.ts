// Whether the agent now does what the user said that they expect.

import { count, oneLine } from "../../../support/text.js";
import { isExpectation } from "../read/misses.js";
import type { Night } from "../read/night.js";
import type { Phrase } from "../words/phrase.js";

interface Answer {
  readonly met: boolean;
  readonly edits: readonly number[];
}

export function expectationsInWords({ rounds, attempts, edits }: Night): Phrase[] {
  // A prompt is done again when the docs have changed, and what came before that says nothing of now.
  const latest = new Map(
    rounds.flatMap(({ id, taskId, purpose }) => (purpose === "learn" ? [[taskId, id]] : [])),
  );
  const groups = new Map<string, { text: string; answers: Answer[] }>();
  for (const attempt of attempts.filter(({ roundId, taskId }) => roundId >= (latest.get(taskId) ?? 0))) {
    for (const { item, met } of attempt.answers.filter(({ item }) => isExpectation(item))) {
      const key = `${attempt.taskId} ${item.id}`;
      const group = groups.get(key) ?? { text: item.text, answers: [] };
      group.answers.push({ met, edits: attempt.edits });
      groups.set(key, group);
    }
  }
  const kept = [...edits.kept, ...edits.keptEarlier].map(({ id }) => id);
  return [...groups.values()].map(({ text, answers }) => verdictOn(text, answers, kept));
}

function verdictOn(text: string, answers: readonly Answer[], kept: readonly number[]): Phrase {
  const untold = answers.filter(({ edits }) => edits.length === 0);
  const mended = answers.filter(({ edits }) => edits.some((id) => kept.includes(id)));
  const others = answers.filter((answer) => !untold.includes(answer) && !mended.includes(answer));
  const met = (some: readonly Answer[]): number => some.filter((answer) => answer.met).length;
  const share = (some: readonly Answer[], where: string): string[] =>
    some.length > 0 ? [`${met(some)} of ${count(some.length, "attempt")} ${where}`] : [];
  const now = mended.length > 0 ? mended : untold;
  const does =
    met(now) === 0 ? "does not do it" : met(now) < now.length ? "does it only sometimes" : "does it";
  const isMended = mended.length > 0 && does === "does it" && met(untold) < untold.length;
  const verdict = isMended ? "With what was kept, the agent now does it." : `The agent ${does}.`;
  const shares = [
    ...share(mended, "with what was kept"),
    ...share(untold, mended.length > 0 ? "without" : "with the docs as they are"),
    ...share(others, "with an edit that is not kept"),
  ];
  const strong = now.length > 0 ? verdict : "It is too early to tell.";
  return [`You expected "${oneLine(text, 300)}". `, { strong }, ` It did in ${shares.join(", and in ")}.`];
}
