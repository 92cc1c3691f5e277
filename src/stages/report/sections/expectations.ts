// Whether the agent now does what the user said that they expect.

import { count, oneLine } from "../../../support/text.js";
import type { Night } from "../read/night.js";
import { type Attempt, isExpectation } from "../read/rounds.js";
import { sideOf } from "../words/attempts.js";
import type { Phrase } from "../words/phrase.js";
import { type Block, blocks } from "./section.js";

const MENDED = "with what was kept";
const UNTOLD = "with your docs alone";

/** How often one expectation was met, by the docs that the attempts had. */
interface Results {
  readonly text: string;
  readonly sides: Map<string, { met: number; of: number }>;
}

export function expectations({ last, rounds, attempts, earlierCases, edits }: Night): Block[] {
  const isNight = last.command === "run";
  const kept = [...edits.kept, ...edits.keptEarlier].map(({ id }) => id);
  const docsOf = (attempt: Attempt): string => {
    if (!isNight) return `on ${sideOf(attempt)}`;
    if ([...attempt.kept, ...attempt.edits].some((id) => kept.includes(id))) return MENDED;
    return attempt.edits.length > 0 ? "with an edit that is not kept" : UNTOLD;
  };
  // A prompt is done again when the docs have changed, and what came before that says nothing of now.
  const latest = new Map(
    rounds.flatMap(({ id, taskId, purpose }) => (purpose === "learn" ? [[taskId, id]] : [])),
  );
  const current = attempts.filter(({ roundId, taskId }) => roundId >= (latest.get(taskId) ?? 0));
  const before = resultsOf(earlierCases, docsOf);
  const list = [...resultsOf(current, docsOf)].map(([key, record]): Phrase => {
    const shares = [...record.sides].map(
      ([docs, { met, of }]) => `${met} of ${count(of, "attempt")} ${docs}`,
    );
    const verdict = isNight ? [{ strong: verdictOn(record, before.get(key)) }, " "] : [];
    return [`"${oneLine(record.text, 300)}". `, ...verdict, `Met in ${shares.join(", and in ")}.`];
  });
  return blocks(list.length > 0 && { label: "What you expected" }, { list });
}

function resultsOf(attempts: readonly Attempt[], docsOf: (attempt: Attempt) => string): Map<string, Results> {
  const records = new Map<string, Results>();
  for (const attempt of attempts) {
    for (const { item, met } of attempt.answers.filter((answer) => isExpectation(answer.item))) {
      const key = `${attempt.taskId} ${item.id}`;
      const record: Results = records.get(key) ?? { text: item.text, sides: new Map() };
      const side = record.sides.get(docsOf(attempt)) ?? { met: 0, of: 0 };
      record.sides.set(docsOf(attempt), { met: side.met + Number(met), of: side.of + 1 });
      records.set(key, record);
    }
  }
  return records;
}

function verdictOn(record: Results, before: Results | undefined): string {
  const share = (of: Results | undefined, ...docs: string[]): number | undefined =>
    docs.flatMap((name) => of?.sides.get(name) ?? []).map((side) => side.met / side.of)[0];
  const now = share(record, MENDED, UNTOLD);
  const then = share(before, MENDED, UNTOLD);
  if (now === undefined) return "It is too early to tell.";
  if (now === 1)
    return Math.min(then ?? 1, share(record, UNTOLD) ?? 1) < 1
      ? "The agent now does it."
      : "The agent does it.";
  return `The agent ${now === 0 ? "does not do it" : "does it only sometimes"}${then === 1 ? ", though it did last time" : ""}.`;
}
