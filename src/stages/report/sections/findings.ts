// What a night found, in the maintainer's terms.

import type { EditRow } from "../../../model/rows.js";
import { count } from "../../../support/text.js";
import type { Miss } from "../read/misses.js";
import type { Night } from "../read/night.js";
import { gistOf, isRemoval, resultOfTrial, stateOf } from "../words/edits.js";
import { type Outcome, resumingOf } from "../words/outcome.js";
import { type Phrase, sentence } from "../words/phrase.js";
import { checkInBrief } from "./check.js";
import { fitInWords } from "./fit.js";
import { type Block, blocks } from "./section.js";

const MOST_NAMED = 5;

export function findings(night: Night, { why, next }: Outcome): Block[] {
  const habits = [...fitInWords(night), ...night.misses.map(missInWords)];
  // The notice of how the night ended has given that command.
  const step = next?.command === resumingOf(night)?.command ? null : next;
  return blocks(
    habits.length > 0 && { label: "What the agent does differently here" },
    { list: habits },
    { label: "What to change" },
    { list: changes(night, why) },
    step && { text: step.lead },
    step && { command: step.command },
    checkInBrief(night),
  );
}

function missInWords({ item, remark, tasks, attempts, of, example }: Miss): Phrase {
  const share =
    of === null ? count(attempts.length, "attempt") : `${attempts.length} of ${count(of, "attempt")}`;
  const missed = item
    ? ` ${sentence(item.text, 300)}${item.asked ? "" : " This goes without saying here."}`
    : "";
  const said = remark ? ` ${item ? "A reviewer of those attempts: " : ""}${sentence(remark)}` : "";
  return [
    { strong: `${item ? "Missed" : "Faulted"} in ${share}, on ${count(tasks, "task")}:` },
    `${missed}${said} `,
    { see: "See one", href: `#round-${example.roundId}/attempt-${example.attemptId}` },
  ];
}

function changes(night: Night, why: string): Phrase[] {
  const { kept, keptEarlier, open, out, toTake } = night.edits;
  const lessons = kept.filter((edit) => !isRemoval(edit));
  const named = [...lessons.slice(0, MOST_NAMED), ...kept.filter(isRemoval).slice(0, MOST_NAMED)];
  const heading =
    lessons.length > 0
      ? `Kept ${count(lessons.length, "edit")}`
      : `Kept nothing${keptEarlier.length > 0 ? " new" : ""}`;
  const states = [
    ...kept
      .filter((edit) => !named.includes(edit))
      .map((edit) => (isRemoval(edit) ? "to remove" : "more kept")),
    ...keptEarlier.map((edit) => (isRemoval(edit) ? "to remove" : "kept earlier")),
    ...[...open, ...out].map(stateOf),
  ];
  const tally = [...new Set(states)].map((word) => `${states.filter((one) => one === word).length} ${word}`);
  const rest = [
    why,
    tally.length > 0 && `${named.length > 0 ? "Other edits" : "Edits"}: ${tally.join(", ")}.`,
    states.length + kept.length === 0 && "No edit was proposed.",
    kept.length + keptEarlier.length > 0 &&
      toTake.length === 0 &&
      "All that was kept is already in your docs.",
  ];
  const said = rest.filter(Boolean).join(" ");
  const [only] = lessons;
  // One kept edit needs no line to count it.
  if (only && lessons.length === 1) {
    const lines = named.map((edit) => changeInWords(night, edit, edit === only ? `${heading}: ` : undefined));
    return said ? [...lines, said] : lines;
  }
  return [[{ strong: `${heading}.` }, ` ${said}`], ...named.map((edit) => changeInWords(night, edit))];
}

function changeInWords({ dayTrials }: Night, edit: EditRow, lead = ""): Phrase {
  const file = { link: [{ code: edit.path }], href: `#edit-${edit.id}` };
  if (isRemoval(edit)) {
    const what = edit.undoes === null ? "Delete" : `Take edit ${edit.undoes} back out of`;
    return [{ strong: what }, " ", file, `. ${sentence(edit.reasoning, 300)}`];
  }
  const byDay = dayTrials.some((trial) => trial.edit?.id === edit.id && trial.decision === "promote");
  const result = byDay ? "Your own conversations went better with it." : resultOfTrial(edit);
  return [...(lead ? [{ strong: lead.trim() }, " "] : []), file, `. ${gistOf(edit)} ${result}`];
}
