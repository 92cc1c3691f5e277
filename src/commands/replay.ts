// The stages that every command with attempts shares, each given what it uses.

import type { TaskHandler } from "../machinery/pace/schedule.js";
import { schedule } from "../machinery/pace/schedule.js";
import { specsOf } from "../machinery/roles.js";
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
  schedule(candidates: Iterable<Candidate>, handler: TaskHandler<Candidate, Task>): Promise<void>;
}

export function standardsOf({ criteria, policy, settings }: Plan, store: Store): Standards {
  return new Standards(store, criteria, policy, settings.fitWeight);
}

export function openReviews({ store, log, calls, pace }: Machinery, plan: Plan): Reviews {
  const { stop, queues, budget } = pace;
  const judging = {
    reviewers: plan.roles.reviewers,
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

/** `otherAgents` will be called besides those of the roles. */
export function openReplay(
  machinery: Machinery,
  plan: Plan,
  source: TaskSource,
  otherAgents: readonly string[] = [],
): Replay {
  const { store, log, calls, writerAgent, disk, executor, pace } = machinery;
  const { stop, queues, budget } = pace;
  const { settings, roles, policy, project } = plan;

  const probe = (): Promise<void> => machinery.probe([...specsOf(roles), ...otherAgents]);
  const tasks = new Tasks({
    store,
    log,
    stop,
    disk,
    writerAgent,
    executor,
    source,
    probe,
    repo: project.repo,
  });
  const hiddenTests = new HiddenTests({ store, log, settings, queue: queues.checks, signal: stop.aborting });
  const checklists = new Checklists({ store, log, writerAgent, hiddenTests, policy });
  const attempts = new Attempts({
    store,
    log,
    stop,
    queues,
    budget,
    calls,
    disk,
    settings,
    reviewers: roles.reviewers,
  });
  const reviews = openReviews(machinery, plan);
  const rounds = new Rounds({
    store,
    log,
    stop,
    budget,
    attempts,
    reviews,
    roles,
    standards: standardsOf(plan, store),
  });
  return {
    tasks,
    checklists,
    rounds,
    async schedule(candidates, handler) {
      const streak = await schedule(pace, candidates, handler);
      for (const barren of streak.fatal) rounds.withdrawEmpty(barren);
      if (streak.warning) log.warn(streak.warning);
      tasks.endIfPostponed();
    },
  };
}
