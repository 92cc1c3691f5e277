// Start-up and the cost of a task, with 5,000 stored tasks against 500.
//   npx tsx scripts/bench/store-size.ts
import { join } from "node:path";
import { generateRepository } from "../../src/commands/demo/generate.js";
import type { Store } from "../../src/store/store.js";
import { git } from "../../src/workspace/git.js";
import { median } from "./median.js";
import { Bench, plainHistory, report } from "./night/harness.js";

const REAL_TASKS = 10;
const TASKS_A_STEP = 4;
const STEPS = 3;
const DAY_MS = 86_400_000;

/** Makes each of `shas` a finished task, by copying the rows of a real night, and moves it all into the past. */
function fill(store: Store, shas: readonly string[]): void {
  const models = store.rounds.where("1");
  const copy = <Row extends { id: number }>({ id: _id, ...row }: Row): Omit<Row, "id"> => row;
  store.db.transaction(() => {
    for (const [at, sha] of shas.entries()) {
      const model = models[at % models.length];
      if (!model) throw new Error("The first night stored no round.");
      const task = store.tasks.insert({
        ...copy(store.tasks.get(model.taskId)),
        key: `commit:${sha}`,
        changeId: sha,
        sha,
      });
      // Like a real store, most of it is about edits that were judged long ago.
      const edits = store.edits.where("roundId = ?", model.id);
      const round = store.rounds.insert({ ...copy(model), taskId: task.id, varied: [] });
      for (const edit of edits)
        store.edits.insert({ ...copy(edit), roundId: round.id, state: "rejected", cause: "no-gain" });
      for (const call of store.calls.where("taskId = ?", model.taskId))
        store.calls.insert({ ...copy(call), taskId: task.id });
      for (const attempt of store.attempts.where("roundId = ?", model.id)) {
        const { id } = store.attempts.insert({ ...copy(attempt), roundId: round.id });
        for (const review of store.reviews.where("attemptId = ?", attempt.id))
          store.reviews.insert({ ...copy(review), attemptId: id });
      }
    }
    store.db.run("UPDATE runs SET startedAt = startedAt - ?, endedAt = endedAt - ?", 3 * DAY_MS, 3 * DAY_MS);
  });
}

/** Returns a function that times a run with nothing to do, and then one with a few new commits. */
async function storeOf(
  bench: Bench,
  tasks: number,
): Promise<() => Promise<{ startUp: number; task: number }>> {
  const repo = join(bench.dir, "repo");
  await generateRepository(repo, plainHistory(tasks + STEPS * TASKS_A_STEP));
  const shas = (await git(repo, ["rev-list", "--reverse", "HEAD"])).split("\n");
  const run = async (head: number, commits: number): Promise<number> => {
    await git(repo, ["reset", "--quiet", "--hard", shas[head] ?? ""]);
    return (await bench.start(repo, "wordy.sh", ["--commits", String(commits)]).ended).seconds;
  };
  await run(tasks, REAL_TASKS);
  bench.read((store) => fill(store, shas.slice(1, tasks - REAL_TASKS + 1)));
  let head = tasks;
  return async () => {
    // The window holds every stored task.
    const startUp = await run(head, head);
    head += TASKS_A_STEP;
    return { startUp, task: ((await run(head, head)) - startUp) / TASKS_A_STEP };
  };
}

const benches = [new Bench(), new Bench()] as const;
try {
  const [timeSmall, timeLarge] = [await storeOf(benches[0], 500), await storeOf(benches[1], 5000)];
  const steps = [];
  for (let step = 0; step < STEPS; step++) steps.push({ small: await timeSmall(), large: await timeLarge() });
  report(
    (["startUp", "task"] as const).map((part) => {
      const [small, large] = [
        median(steps.map((step) => step.small[part])),
        median(steps.map((step) => step.large[part])),
      ];
      const name = part === "task" ? "one task" : "start-up";
      return [
        large <= 1.5 * small,
        `${name}: ${large.toFixed(2)} s at 5,000 tasks, ${small.toFixed(2)} s at 500; ${(large / small).toFixed(2)} times (target: 1.5)`,
      ];
    }),
  );
} finally {
  for (const bench of benches) bench.remove();
}
