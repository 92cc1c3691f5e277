import { type Normal, sum } from "../../../support/stats.js";
import { type Contrast, centreRounds } from "./contrasts.js";
import type { RoundEvidence, Trial } from "./gate.js";
import { type Belief, believe, type Chances } from "./prior.js";
import { regress, type Term } from "./regression.js";
import type { ForwardSettings } from "./settings.js";
import { onlyRemoves } from "./trial.js";

/** What the evidence says of one edit. */
export interface Effect {
  readonly trial: Trial;
  /** Oldest first. Never from one of its source tasks. */
  readonly contrasts: readonly Contrast[];
  readonly measured: Normal;
  readonly prior: Chances;
  readonly belief: Belief;
  /** The degrees of freedom behind `measured`. */
  readonly freedom: number;
  alone(contrast: Contrast): Normal;
}

/** Text that someone wrote is as likely as not to be needed. */
const REMOVAL_PRIOR: Chances = { helps: 0.1, idle: 0.5, harms: 0.4 };
/** Edits that left the trial did so because they did not help. */
const LEFT_PRIOR: Chances = { helps: 0.06, idle: 0.64, harms: 0.3 };
/** A writer can be wrong the same way on every task, so its repeats never replace scores. */
const MAX_REPEATS = 3;
/** Bounds the fit's size. The rest were assigned at random, so leaving them out adds only noise. */
const MAX_COVARIATES = 16;

interface EditTerm extends Term {
  readonly contrasts: Contrast[];
  readonly trial: Trial | undefined;
  /** False for contrasts that only explain their round's scores, such as those on a source task. */
  readonly counts: boolean;
}

/** The effects of those `trials` that have evidence, from the contrasts that `admit` lets count. */
export function fitEffects(
  trials: readonly Trial[],
  evidence: readonly RoundEvidence[],
  settings: ForwardSettings,
  admit: (trial: Trial, contrast: Contrast) => boolean = () => true,
): Effect[] {
  const rounds = centreRounds(evidence);
  const trialById = new Map(trials.map((trial) => [trial.id, trial]));
  const counted = new Map<number, EditTerm>();
  const setAside = new Map<number, EditTerm>();
  for (const round of rounds) {
    for (const contrast of round.contrasts) {
      const trial = trialById.get(contrast.edit);
      const counts = !trial || (!trial.sourceTasks.includes(contrast.task) && admit(trial, contrast));
      const home = counts ? counted : setAside;
      const term = home.get(contrast.edit) ?? { trial, counts, contrasts: [] };
      term.contrasts.push(contrast);
      home.set(contrast.edit, term);
    }
  }
  const all = [...counted.values(), ...setAside.values()];
  const isJudgedNow = (term: EditTerm): boolean => term.counts && term.trial !== undefined;
  const covariates = all
    .filter((term) => !isJudgedNow(term))
    .sort((a, b) => b.contrasts.length - a.contrasts.length);
  const terms = [...all.filter(isJudgedNow), ...covariates.slice(0, MAX_COVARIATES)];

  let base = settings.prior;
  const priorOf = ({ trial }: EditTerm): Chances => {
    if (!trial) return LEFT_PRIOR;
    if (onlyRemoves(trial)) return REMOVAL_PRIOR;
    const repeats = Math.min(
      MAX_REPEATS,
      Math.max(0, new Set([...trial.sourceTasks, ...(trial.echoTasks ?? [])]).size - 1),
    );
    return { ...base, helps: base.helps * settings.repeatOdds ** repeats };
  };
  const left = [...counted.values()].filter(({ trial }) => !trial).map(() => LEFT_PRIOR);
  const teaches = terms.map(({ trial, counts }) => counts && trial !== undefined && !onlyRemoves(trial));
  const update = (measured: readonly Normal[]): Belief[] => {
    const beliefs = terms.map((term, i) => believe(priorOf(term), measured[i] as Normal));
    base = learnPrior([...left, ...beliefs.filter((_, i) => teaches[i])], settings);
    return beliefs;
  };
  const { measured, beliefs, freedom, alone } = regress(rounds, terms, update, settings.noisePooling);

  return terms.flatMap((term, i): Effect[] => {
    const { trial, counts, contrasts } = term;
    const [measure, belief] = [measured[i], beliefs[i]];
    if (!trial || !counts || !measure || !belief) return [];
    return [{ trial, contrasts, measured: measure, prior: priorOf(term), belief, freedom, alone }];
  });
}

/** Moves the prior towards how this repository's edits have turned out. */
function learnPrior(beliefs: readonly Chances[], { prior, priorWeight }: ForwardSettings): Chances {
  const share = (kind: keyof Chances): number =>
    (prior[kind] * priorWeight + sum(beliefs.map((belief) => belief[kind]))) / (priorWeight + beliefs.length);
  return { helps: share("helps"), idle: share("idle"), harms: share("harms") };
}

/** Rounds that ended after the edit was kept had no part in choosing it. */
export function isFresh({ keptAfterRound }: Trial, { round }: { readonly round: number }): boolean {
  return keptAfterRound === null || round > keptAfterRound;
}
