// One simulated first night. The choice of tasks, the matching of items, the score, the gate and the rules for
// paying the writer and for stopping are the product's own.

import { provesNoHeadroom, tasksToFindOut } from "../../../src/commands/run/headroom.js";
import type { Marks } from "../../../src/model/checklist.js";
import { isFaultless } from "../../../src/model/checklist.js";
import type { Fit } from "../../../src/model/fit.js";
import { withDefaults } from "../../../src/settings/project.js";
import { hasUnexplainedFault, itemsAbout } from "../../../src/stages/checklist/about.js";
import {
  marksOf,
  metByEdit,
  scoreParts,
  sharePassed,
  totalOf,
  withoutFit,
} from "../../../src/stages/reviews/score.js";
import { chooseTasks } from "../../../src/stages/tasks/history/choose.js";
import type { RoundEvidence, Trial } from "../../../src/stages/trial/gate/gate.js";
import { createGate } from "../../../src/stages/trial/gate/gates.js";
import { CASES, isWorthReading, MOST_VERSIONS, mayYetMisfit } from "../../../src/stages/writer/misfit.js";
import { taskMatcher } from "../../../src/support/globs.js";
import { seededRandom } from "../../../src/support/random.js";
import { pick } from "../gate/world.js";
import { work } from "./sizes.js";
import {
  type Commit,
  FIT_PAGE,
  history,
  idlePages,
  lesson,
  type Page,
  review,
  USD,
  type World,
} from "./world.js";

/** Tasks that start before a task's scores are in, as with five slots. */
const LAG = 4;

export interface Morning {
  readonly keptLesson: boolean;
  readonly keptIdle: boolean;
  /** Also those that were retired again. */
  readonly everKeptIdle: boolean;
  readonly keptFitPage: boolean;
  readonly paidWriter: boolean;
  readonly attempts: number;
}

interface Edit {
  readonly page: Page;
  trial: Trial;
  isLive: boolean;
}

interface Round {
  readonly commit: Commit;
  readonly pages: readonly Page[];
  readonly evidence: RoundEvidence;
  readonly attempts: readonly Attempt[];
}

interface Attempt {
  /** Without fit. */
  readonly score: number;
  readonly marks: Marks | null;
  readonly roundId: number;
  readonly lacksKept: boolean;
  readonly fit: Fit | null;
  readonly hasFitPage: boolean;
}

export function simulate(world: World, seed: string): Morning {
  const { attemptsPerTask, parallelism, fitWeight } = withDefaults({});
  const gate = createGate("forward");
  const random = seededRandom(seed, "night");
  const edits: Edit[] = [];
  const [done, inFlight]: [Round[], Round[]] = [[], []];
  const taskUsd = attemptsPerTask * world.attemptUsd + USD.task + USD.checklist;
  let leftUsd = 0;
  let [roundsRead, paidWriter] = [0, false];

  const file = (page: Page, sourceTasks: number[]): void => {
    const trial = { id: edits.length, appliesTo: page.appliesTo, sourceTasks, keptAfterRound: null };
    edits.push({
      page,
      isLive: true,
      trial: { ...trial, state: "open", change: "add", isAboutFit: page === FIT_PAGE },
    });
  };
  const live = (): Edit[] => edits.filter(({ isLive }) => isLive);
  const riders = ({ position }: Commit): Edit[] =>
    live().filter(({ trial }) => (trial.sourceTasks[0] ?? -1) < position);
  const evidenceOf = (rounds: readonly Round[]): RoundEvidence[] =>
    rounds.map(({ evidence }) => evidence).filter(({ varied }) => varied.some((id) => edits[id]?.isLive));

  function play(commit: Commit): Round {
    const round = done.length + inFlight.length + 1;
    const task = { id: commit.position, files: commit.code };
    const present = riders(commit);
    const trials = present.map(({ trial }) => trial);
    const { varied, arms } = gate.assign(
      task,
      trials,
      evidenceOf([...done, ...inFlight]),
      attemptsPerTask,
      random,
    );
    const about = Object.fromEntries(
      varied.map((id) => [id, itemsAbout((edits[id] as Edit).page, commit.items)]),
    );
    const attempts = arms.map((arm) => {
      const has = ({ trial }: Edit): boolean =>
        varied.includes(trial.id) ? arm.includes(trial.id) : trial.state === "kept";
      const reply = review(
        world,
        commit,
        present.some((edit) => edit.page.isLesson && has(edit)),
        random,
      );
      const marks = marksOf(reply, commit.items, commit.code);
      const lacksKept = present.some((edit) => edit.trial.state === "kept" && !has(edit));
      const hasFitPage = present.some((edit) => edit.page === FIT_PAGE && has(edit));
      const { fit, own, passes } = world.sizes
        ? work(world.sizes, commit.sample, hasFitPage, random)
        : { fit: null, own: reply.overallScore, passes: null };
      const checks = passes === null ? null : [{ command: "test", passed: passes, output: "" }];
      const score = totalOf(scoreParts(own, { items: commit.items, marks, checks, fit, fitWeight }));
      const evidence = {
        edits: arm,
        scores: { reviewer: score },
        own: { reviewer: own },
        passed: sharePassed(checks),
        fit: fit ?? undefined,
        costUsd: 0,
        met: metByEdit(about, marks),
      };
      return {
        evidence,
        marks,
        lacksKept,
        fit,
        hasFitPage,
        roundId: round,
        score: withoutFit(score, fit, fitWeight),
      };
    });
    const told = attempts.map(({ evidence }) => evidence);
    const pages = present
      .filter(({ trial }) => trial.state === "kept" || varied.includes(trial.id))
      .map(({ page }) => page);
    return { commit, pages, attempts, evidence: { round, task: task.id, varied, attempts: told } };
  }

  function finishOldest(): void {
    const round = inFlight.shift() as Round;
    done.push(round);
    for (const { edit: id, decision } of gate.verdicts(
      live().map(({ trial }) => trial),
      evidenceOf(done),
    )) {
      const edit = edits[id] as Edit;
      if (decision === "keep")
        edit.trial = { ...edit.trial, state: "kept", keptAfterRound: done.length + inFlight.length };
      else edit.isLive = decision === "wait";
    }
    if (leftUsd >= USD.write && casesWorthReading() >= CASES.fewest) {
      leftUsd -= USD.write;
      [roundsRead, paidWriter] = [done.length, true];
      file(FIT_PAGE, [round.commit.position]);
    }
    if (leftUsd < USD.write || !hasUnexplainedFault(round.attempts, round.commit.items, round.pages)) return;
    leftUsd -= USD.write;
    paidWriter = true;
    const finds = world.foundBy === "writer" && !live().some(({ page }) => page.isLesson);
    if (finds) file(lesson(world), [round.commit.position]);
    file(pick(idlePages(), random), [round.commit.position]);
  }

  /** Each new version of the page does what the first did, so a kept one is not revised here. */
  function casesWorthReading(): number {
    const versions = edits.filter(({ page }) => page === FIT_PAGE);
    if (versions.some(({ isLive }) => isLive) || versions.length >= MOST_VERSIONS) return 0;
    const fits = done
      .slice(roundsRead)
      .slice(-CASES.most)
      .flatMap(({ attempts }) => (attempts.find(({ hasFitPage }) => hasFitPage) ?? attempts[0])?.fit ?? []);
    return isWorthReading(fits, versions.length > 0 ? "dropped" : "none") ? fits.length : 0;
  }

  function hasNothingToLearn(): boolean {
    const isOnTrial = live().some(({ page, trial }) => page === FIT_PAGE && trial.state === "open");
    if (isOnTrial || casesWorthReading() > 0) return false;
    const latest = done.flatMap(({ attempts }) => attempts).filter(({ lacksKept }) => !lacksKept);
    return provesNoHeadroom(latest.slice(latest.findLastIndex((attempt) => !isFaultless(attempt)) + 1));
  }

  if (world.foundBy === "survey") file(lesson(world), []);
  // Where the writer is to find the lesson, no other page may claim its item first.
  for (const page of idlePages().slice(world.foundBy === "writer" ? 1 : 0)) file(page, []);
  for (let night = 0; night < world.nights; night++) playNight(world.nights - night);

  function playNight(nightsLeft: number): void {
    leftUsd = world.budgetUsd - USD.survey;
    const begun = done.at(-1)?.commit.position ?? -1;
    const commits = history(world, seed);
    const chosen = chooseTasks(commits.slice(begun + 1, begun + 1 + commits.length / nightsLeft), -1, {
      affordable: () => Math.floor(leftUsd / (taskUsd + USD.write)),
      lessonsFor: (commit) =>
        riders(commit).filter(({ trial }) => trial.state === "open" && taskMatcher(trial)(commit.code))
          .length,
      missed: () =>
        done.filter(({ attempts }) => !attempts.every(isFaultless)).map(({ commit }) => commit.code),
    });
    const mustWait = (): boolean => {
      const started = done.length + inFlight.length;
      const fits = done.flatMap(({ attempts }) => attempts[0]?.fit ?? []);
      if (roundsRead === 0 && (casesWorthReading() > 0 || mayYetMisfit(fits))) return started >= CASES.fewest;
      const isUnsure = roundsRead === 0 && done.every(({ attempts }) => attempts.every(isFaultless));
      return isUnsure && started >= tasksToFindOut(attemptsPerTask, parallelism);
    };
    for (const commit of chosen) {
      while (inFlight.length > LAG || (inFlight.length > 0 && mustWait())) finishOldest();
      if (leftUsd < taskUsd || hasNothingToLearn()) break;
      leftUsd -= taskUsd;
      inFlight.push(play(commit));
    }
    while (inFlight.length > 0) finishOldest();
  }

  const everKept = edits.filter(({ trial }) => trial.state === "kept");
  const kept = everKept.filter(({ page }) => page !== FIT_PAGE);
  return {
    keptLesson: kept.some(({ page, isLive }) => isLive && page.isLesson),
    keptIdle: kept.some(({ page, isLive }) => isLive && !page.isLesson),
    everKeptIdle: kept.some(({ page }) => !page.isLesson),
    keptFitPage: everKept.some(({ page, isLive }) => isLive && page === FIT_PAGE),
    paidWriter,
    attempts: done.length * attemptsPerTask,
  };
}

/** Shares of nights, and the mean of their attempts. */
export function measureNights(world: World, seeds: string, nights: number): Record<keyof Morning, number> {
  const mornings = Array.from({ length: nights }, (_, at) => simulate(world, `${seeds} ${at}`));
  const average = (key: keyof Morning): number =>
    mornings.reduce((total, morning) => total + Number(morning[key]), 0) / nights;
  return {
    keptLesson: average("keptLesson"),
    keptIdle: average("keptIdle"),
    everKeptIdle: average("everKeptIdle"),
    keptFitPage: average("keptFitPage"),
    paidWriter: average("paidWriter"),
    attempts: average("attempts"),
  };
}
