// One simulated first night. The choice of tasks, the matching of items, the score, the gate and the rules for
// paying the writer and for stopping are the product's own.

import { provesNoHeadroom, tasksToFindOut } from "../../../src/commands/run/headroom.js";
import type { Marks } from "../../../src/model/checklist.js";
import { isFaultless } from "../../../src/model/checklist.js";
import { withDefaults } from "../../../src/settings/project.js";
import { hasUnexplainedFault, itemsAbout } from "../../../src/stages/checklist/about.js";
import { marksOf, metByEdit, scoreParts, totalOf } from "../../../src/stages/reviews/score.js";
import { chooseTasks } from "../../../src/stages/tasks/history/choose.js";
import type { RoundEvidence, Trial } from "../../../src/stages/trial/gate/gate.js";
import { createGate } from "../../../src/stages/trial/gate/gates.js";
import { taskMatcher } from "../../../src/support/globs.js";
import { seededRandom } from "../../../src/support/random.js";
import { pick } from "../gate/world.js";
import { type Commit, history, idlePages, lesson, type Page, review, USD, type World } from "./world.js";

/** Tasks that start before a task's scores are in, as with five slots. */
const LAG = 4;

export interface Morning {
  readonly keptLesson: boolean;
  readonly keptIdle: boolean;
  /** Also those that were retired again. */
  readonly everKeptIdle: boolean;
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
  readonly attempts: { score: number; marks: Marks | null; roundId: number; lacksKept: boolean }[];
}

export function simulate(world: World, seed: string): Morning {
  const { attemptsPerTask, parallelism } = withDefaults({});
  const gate = createGate("forward");
  const random = seededRandom(seed, "night");
  const edits: Edit[] = [];
  const [done, inFlight]: [Round[], Round[]] = [[], []];
  const taskUsd = attemptsPerTask * USD.attempt + USD.task + USD.checklist;
  let leftUsd = world.budgetUsd - USD.survey;

  const file = (page: Page, sourceTasks: number[]): void => {
    const trial = { id: edits.length, appliesTo: page.appliesTo, sourceTasks, keptAfterRound: null };
    edits.push({ page, isLive: true, trial: { ...trial, state: "open", change: "add" } });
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
      return {
        arm,
        marks,
        lacksKept,
        roundId: round,
        score: totalOf(
          scoreParts(reply.overallScore, {
            items: commit.items,
            marks,
            checks: null,
            fit: null,
            fitWeight: 0,
          }),
        ),
      };
    });
    const told = attempts.map(({ arm, score, marks }) => ({
      edits: arm,
      scores: { reviewer: score },
      costUsd: 0,
      met: metByEdit(about, marks),
    }));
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
    if (leftUsd < USD.write || !hasUnexplainedFault(round.attempts, round.commit.items, round.pages)) return;
    leftUsd -= USD.write;
    const finds = world.foundBy === "writer" && !live().some(({ page }) => page.isLesson);
    if (finds) file(lesson(world), [round.commit.position]);
    file(pick(idlePages(), random), [round.commit.position]);
  }

  function hasNothingToLearn(): boolean {
    const latest = done.flatMap(({ attempts }) => attempts).filter(({ lacksKept }) => !lacksKept);
    return provesNoHeadroom(latest.slice(latest.findLastIndex((attempt) => !isFaultless(attempt)) + 1));
  }

  if (world.foundBy === "survey") file(lesson(world), []);
  // Where the writer is to find the lesson, no other page may claim its item first.
  for (const page of idlePages().slice(world.foundBy === "writer" ? 1 : 0)) file(page, []);
  const chosen = chooseTasks(history(world, seed), -1, {
    affordable: () => Math.floor(leftUsd / (taskUsd + USD.write)),
    lessonsFor: (commit) =>
      riders(commit).filter(({ trial }) => trial.state === "open" && taskMatcher(trial)(commit.code)).length,
    missed: () =>
      done.filter(({ attempts }) => !attempts.every(isFaultless)).map(({ commit }) => commit.code),
  });
  for (const commit of chosen) {
    const mustWait = (): boolean =>
      done.length + inFlight.length >= tasksToFindOut(attemptsPerTask, parallelism) &&
      done.every(({ attempts }) => attempts.every(isFaultless));
    while (inFlight.length > LAG || (inFlight.length > 0 && mustWait())) finishOldest();
    if (leftUsd < taskUsd || hasNothingToLearn()) break;
    leftUsd -= taskUsd;
    inFlight.push(play(commit));
  }
  while (inFlight.length > 0) finishOldest();

  const kept = edits.filter(({ trial }) => trial.state === "kept");
  return {
    keptLesson: kept.some(({ page, isLive }) => isLive && page.isLesson),
    keptIdle: kept.some(({ page, isLive }) => isLive && !page.isLesson),
    everKeptIdle: kept.some(({ page }) => !page.isLesson),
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
    attempts: average("attempts"),
  };
}
