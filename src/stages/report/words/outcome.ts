// What a night comes to, in a sentence, and the one command to run next.

import { isFaultless } from "../../../model/checklist.js";
import type { EditRow } from "../../../model/rows.js";
import { sum } from "../../../support/stats.js";
import { count } from "../../../support/text.js";
import { withoutFit } from "../../reviews/score.js";
import { ATTEMPTS_TO_SHOW } from "../../trial/gate/items.js";
import { misfits } from "../../writer/misfit.js";
import { totalCost } from "../read/costs.js";
import type { Night } from "../read/night.js";
import type { Phrase } from "./phrase.js";

export interface Outcome {
  readonly kind: "kept" | "already-good" | "budget-too-small" | "too-few-tasks" | "no-help" | "unfinished";
  /** Why nothing was kept. Empty if something was, or if the run's ending says it all. */
  readonly why: string;
  readonly next: { readonly lead: Phrase; readonly command: string } | null;
}

/** With this share of faultless attempts, no budget within reason shows a gain. */
const NEARLY_ALL = 0.9;
/** A lesson that has ridden on no task yet is assumed to apply to this share of those chosen for it. */
const ASSUMED_REACH = 0.5;

export function outcomeOf(night: Night): Outcome {
  const { edits, rounds, last } = night;
  const taking = takingOf(night);
  const again = (lead: string, usd = last.setup.maxCostUsd): Outcome["next"] =>
    taking ??
    // A prompt that is done would only be skipped.
    (last.setup.simulated || (last.setup.source === "prompt" && last.status === "finished")
      ? null
      : { lead, command: commandFor(night, "run", last.setup.runFlags, `--max-cost ${usd}`) });
  if (edits.kept.some(({ undoes }) => undoes === null)) return { kind: "kept", why: "", next: taking };

  const scored = sum(rounds.map((round) => round.scored));
  const faultless = night.attempts.filter(({ score, fit, fitWeight }) =>
    isFaultless({ score: score === null ? null : withoutFit(score, fit, fitWeight ?? 0) }),
  ).length;
  if (!["finished", "budget"].includes(last.status) || (scored === 0 && last.status === "finished"))
    return { kind: "unfinished", why: "", next: taking ?? resumingOf(night) };
  const record = `${faultless} of ${count(scored, "attempt")} had no fault`;
  const isEnough = scored >= ATTEMPTS_TO_SHOW || last.status === "finished";
  const fits = night.attempts.flatMap(({ fit, edits: had, fitWeight }) =>
    fit && fitWeight && had.length === 0 ? [fit] : [],
  );
  const isGood = faultless >= NEARLY_ALL * scored && !misfits(fits, false);
  if (isEnough && last.setup.objective !== "cost" && isGood) {
    const why = `The agent already does this well: ${record}, so no page could raise its score.`;
    return { kind: "already-good", why, next: again("When the agent or the code has changed, run:") };
  }

  if (edits.open.length > 0 || !isEnough) {
    const attempts = Math.min(
      ...(edits.open.length > 0 ? edits.open : [null]).map((edit) => stillNeeded(edit, scored)),
    );
    const verdict = `A first verdict needs about ${count(attempts, "more attempt")}`;
    if (last.status === "finished") {
      const why = `The tasks ran out before the lessons were settled. ${verdict}.`;
      return { kind: "too-few-tasks", why, next: again("When there are new commits, run:") };
    }
    const usd = Math.ceil(attempts * (scored > 0 ? totalCost(night.costs).usd / scored : 0));
    const limit = last.reason?.startsWith("The budget") ? "The budget was" : "The run's limits were";
    const why = `${limit} too small. ${verdict}${usd > 0 ? `, or some $${usd}` : ""}.`;
    const lead = "To go on from here, with nothing bought twice, run:";
    return { kind: "budget-too-small", why, next: again(lead, usd > 0 ? usd : undefined) };
  }

  const tried = edits.out.filter(({ estimate }) => estimate !== null).length;
  const why =
    tried > 0
      ? `The lessons did not help: ${count(tried, "lesson")} went on trial, and none ${last.setup.objective === "cost" ? "lowered the cost" : "raised the score"}. ${record}.`
      : `No lesson was found that could go on trial. ${record}.`;
  return { kind: "no-help", why, next: again("To look for other lessons, on tasks not yet tried, run:") };
}

/** Attempts on all tasks, of which only some call for the lesson. */
function stillNeeded(edit: EditRow | null, scored: number): number {
  const estimate = edit?.estimate;
  if (!edit) return ATTEMPTS_TO_SHOW;
  if (!estimate) return ATTEMPTS_TO_SHOW / (edit.appliesTo.length > 0 ? ASSUMED_REACH : 1);
  const used = estimate.items ? 2 * estimate.items.pairs : estimate.attemptsWith + estimate.attemptsWithout;
  const reach = Math.min(1, Math.max(ASSUMED_REACH, used / Math.max(1, scored)));
  return Math.ceil((estimate.attemptsNeeded ?? ATTEMPTS_TO_SHOW) / reach);
}

/** A command that finds this store from any folder. */
export function commandFor(
  { locationFlags }: Pick<Night, "locationFlags">,
  command: string,
  ...flags: (string | false | undefined)[]
): string {
  return ["nightschool", command, locationFlags, ...flags].filter(Boolean).join(" ");
}

function takingOf(night: Night): Outcome["next"] {
  const { edits, branch } = night;
  if (edits.toTake.length === 0) return null;
  const merge = branch === null ? [] : ["merge the branch ", { code: branch }, " or "];
  return { lead: ["To make these changes, ", ...merge, "run:"], command: commandFor(night, "apply") };
}

/** For a night that failed or was interrupted. An old run did not store its flags, nor does any other command. */
export function resumingOf(night: Night): Outcome["next"] {
  const { status, command, setup } = night.last;
  const { runFlags, maxCostUsd, maxAttempts, simulated } = setup;
  if (!["failed", "interrupted"].includes(status) || command !== "run" || runFlags === undefined || simulated)
    return null;
  const limits = [`--max-cost ${maxCostUsd}`, maxAttempts !== null && `--max-attempts ${maxAttempts}`];
  return {
    lead: `${status === "failed" ? "Once that is fixed, this" : "This"} resumes it, and buys nothing twice:`,
    command: commandFor(night, "run", runFlags, ...limits),
  };
}
