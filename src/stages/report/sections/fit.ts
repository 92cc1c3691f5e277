// How the agent's changes compare in size with the maintainers'.

import type { ChangeSize } from "../../../model/fit.js";
import type { EditRow } from "../../../model/rows.js";
import { count, oneLine } from "../../../support/text.js";
import { sizeRatio, typicalSize } from "../../reviews/fit.js";
import { byKind } from "../../trial/words.js";
import type { Night } from "../read/night.js";
import type { Attempt } from "../read/rounds.js";
import { fallsOf, isOnFit } from "../words/edits.js";
import type { Phrase } from "../words/phrase.js";

/** Reviewers compare with the real change, and hidden tests are its tests. */
const UNSEEN = "Edge cases that your own changes miss were not tested.";

const times = (ratio: number): string => `${ratio.toFixed(1)} times`;

export function fitInWords(night: Night): Phrase[] {
  const { edits, attempts } = night;
  const page = night.pageOnFit?.page;
  const tried = [...edits.kept, ...edits.open, ...edits.out].filter(isOnFit).map(({ id }) => id);
  const untaught = attempts.filter((one) => ![...one.edits, ...one.kept].some((id) => tried.includes(id)));
  const alone = typicalSize(untaught.flatMap(({ fit, score }) => (fit && score !== null ? [fit] : [])));
  const size = page?.estimate?.size;
  const before = night.pageOnFit?.before ?? alone;
  if (before.all === null) return ownTests(attempts);
  const was = [{ strong: `Changes were ${times(before.all)} the size of yours` }, `${byKind(before)}.`];
  if (!page || !size?.with.all) return [was, ...ownTests(attempts)];

  const pairs = pairsOf(attempts, page.id);
  const rest = page.state === "kept" ? `${fallsOf(page)} ${UNSEEN}` : "That page is still on trial.";
  const now = ` they are ${times(size.with.all)}${byKind(size.with)}${testsInWords(page, pairs)} ${rest}`;
  const link = { link: [{ code: page.path }], href: `#edit-${page.id}` };
  return [[...was, " With the page in ", link, now], ...example(night, page, pairs), ...ownTests(attempts)];
}

type Pair = readonly [without: Attempt, withIt: Attempt];

/** One pair of scored attempts from each task that has both sides. */
function pairsOf(attempts: readonly Attempt[], edit: number): Pair[] {
  const measured = attempts.filter(({ fit, score }) => fit && score !== null);
  const side = (has: boolean): Map<number, Attempt> =>
    new Map(measured.filter(({ edits }) => edits.includes(edit) === has).map((one) => [one.roundId, one]));
  const without = side(false);
  return [...side(true)].flatMap(([round, withIt]): Pair[] => {
    const other = without.get(round);
    return other ? [[other, withIt]] : [];
  });
}

function testsInWords({ estimate }: EditRow, pairs: readonly Pair[]): string {
  if (!estimate?.passRate) return ". No hidden test checked that they still work.";
  const points = Math.round(100 * estimate.passRate.mean);
  if (points !== 0)
    return `, and hidden tests pass in ${Math.abs(points)} ${points > 0 ? "more" : "fewer"} attempts in 100.`;
  return pairs.every(([a, b]) => a.passed === b.passed)
    ? ", and the same tests pass."
    : ", and the tests pass as often.";
}

/** The task in the middle, and not the one where the page did best. */
function example({ rounds }: Night, page: EditRow, pairs: readonly Pair[]): Phrase[] {
  const ratio = ({ fit }: Attempt): number => (fit && sizeRatio(fit, "all")) ?? 1;
  const change = ([without, withIt]: Pair): number => ratio(withIt) / ratio(without);
  const [without, withIt] =
    pairs.toSorted((a, b) => change(a) - change(b))[Math.floor(pairs.length / 2)] ?? [];
  const round = rounds.find(({ id }) => id === withIt?.roundId);
  if (!round || !without?.fit || !withIt?.fit) return [];
  const lines = ({ source, tests, comments }: ChangeSize): string =>
    `${count(source + tests + comments, "line")}${tests > 0 ? ` (${tests} of tests)` : ""}`;
  const hadEarlier = [...without.kept, ...without.edits].some((id) => id === page.replaces);
  const other = hadEarlier ? "with the earlier page" : "without the page";
  return [
    [
      `A typical task was "${oneLine(round.title.replace(/ \(#\d+\)$/, ""), 80)}". You changed ${lines(withIt.fit.real)}. The agent changed ${lines(without.fit.attempt)} ${other}, and ${lines(withIt.fit.attempt)} with ${hadEarlier ? "this one" : "it"}. `,
      { see: "See all three", href: `#round-${round.id}/edit-${page.id}` },
    ],
  ];
}

function ownTests(attempts: readonly Attempt[]): Phrase[] {
  const tried = attempts.filter(({ ownTestsFail }) => ownTestsFail !== null);
  const idle = tried.filter(({ ownTestsFail }) => !ownTestsFail).length;
  const strong = `In ${idle} of ${count(tried.length, "attempt")} that wrote tests,`;
  return idle > 0 ? [[{ strong }, " those tests also pass without the change."]] : [];
}
