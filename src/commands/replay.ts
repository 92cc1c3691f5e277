// The stages that every command with attempts shares, each given what it uses.

import { specsOf } from "../machinery/cast.js";
import type { Course } from "../machinery/pace/schedule.js";
import { schedule } from "../machinery/pace/schedule.js";
import type { Machinery } from "../machinery/session.js";
import { Attempts } from "../stages/attempts/attempts.js";
import { Checklists } from "../stages/checklist/checklists.js";
import { HiddenTests } from "../stages/checklist/tests/hidden-tests.js";
import { Reviews } from "../stages/reviews/reviews.js";
import { Standards } from "../stages/reviews/standards.js";
import type { Candidate, TaskSource } from "../stages/tasks/source.js";
import type { Task } from "../stages/tasks/task.js";
import { Tasks } from "../stages/tasks/tasks.js";
import { Rounds } from "../stages/trial/rounds.js";
import type { Store } from "../store/store.js";
import type { Plan } from "./plan.js";

export interface Replay {
  readonly tasks: Tasks;
  readonly checklists: Checklists;
  readonly rounds: Rounds;
  schedule(candidates: Iterable<Candidate>, course: Course<Candidate, Task>): Promise<void>;
}

export function standardsOf({ criteria, policy, settings }: Plan, store: Store): Standards {
  return new Standards(store, criteria, policy, settings.fitWeight);
}

export function openReviews({ store, log, calls, pace }: Machinery, plan: Plan): Reviews {
  const { stop, queues, budget } = pace;
  const judging = {
    reviewers: plan.cast.reviewers,
    standards: standardsOf(plan, store),
    policy: plan.policy,
  };
  return new Reviews({
    store,
    log,
    calls,
    stop,
    queues,
    budget,
    ...judging,
    timeoutMs: plan.settings.reviewTimeout,
    testCommand: plan.settings.testCommand,
  });
}

/** `otherAgents` will be called besides the cast. */
export function openReplay(
  machinery: Machinery,
  plan: Plan,
  source: TaskSource,
  otherAgents: readonly string[] = [],
): Replay {
  const { store, log, calls, desk, disk, executor, pace } = machinery;
  const { stop, queues, budget } = pace;
  const { settings, cast, policy, project } = plan;

  const probe = (): Promise<void> => machinery.probe([...specsOf(cast), ...otherAgents]);
  const tasks = new Tasks({ store, log, stop, disk, desk, executor, source, probe, repo: project.repo });
  const hiddenTests = new HiddenTests({ store, log, settings, queue: queues.checks, signal: stop.aborting });
  const checklists = new Checklists({ store, log, desk, hiddenTests, policy });
  const attempts = new Attempts({
    store,
    log,
    stop,
    queues,
    budget,
    calls,
    disk,
    settings,
    reviewers: cast.reviewers,
  });
  const reviews = openReviews(machinery, plan);
  const rounds = new Rounds({
    store,
    log,
    stop,
    budget,
    attempts,
    reviews,
    cast,
    standards: standardsOf(plan, store),
  });
  return {
    tasks,
    checklists,
    rounds,
    async schedule(candidates, course) {
      const streak = await schedule(pace, candidates, course);
      for (const barren of streak.fatal) rounds.withdrawEmpty(barren);
      if (streak.warning) log.warn(streak.warning);
      tasks.endIfPostponed();
    },
  };
}
