// Busy slots and attempts an hour, beside the plain design, on a repository with real dependencies. Linux only.
//   [BENCH_PROGRAM=OTHER/dist/cli/main.js] npx tsx scripts/bench/throughput.ts REPOSITORY "INIT COMMAND" [UNIT_SECONDS] [TASKS] [PLAIN_TASKS]
import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { execa } from "execa";
import { git } from "../../src/workspace/git.js";
import { Bench, report, scriptPath } from "./night/harness.js";

const SLOTS = 5;
const [source, initCommand, ...numbers] = process.argv.slice(2);
const [unitSeconds = 8, tasks = 14, plainTasks = 3] = numbers.map(Number);
if (source === undefined || initCommand === undefined)
  throw new Error("Give a repository and its init command.");

const bench = new Bench();
const repo = join(bench.dir, "repo");
const env = { UNIT_MS: String(unitSeconds * 1000) };

/** A clone and an init for every attempt and every review, and each stage waits for the one before it. */
async function plainTask(init: string): Promise<number> {
  const play = (role: string, cwd: string): Promise<unknown> =>
    execa("sh", [scriptPath("timed.sh")], { cwd, env: { ...env, BENCH_DIR: cwd, NIGHTSCHOOL_ROLE: role } });
  let agentMs = 0;
  const inClones = (role: string): Promise<unknown> =>
    Promise.all(
      Array.from({ length: SLOTS }, async (_, slot) => {
        const clone = join(bench.dir, `plain-${slot}`);
        await git(bench.dir, ["clone", "--quiet", repo, clone]);
        await execa("sh", ["-c", init], { cwd: clone, stdin: "ignore" });
        const began = performance.now();
        await play(role, clone);
        if (role === "agent") agentMs += performance.now() - began;
        await rm(clone, { recursive: true });
      }),
    );
  await play("task", bench.dir);
  await inClones("agent");
  await inClones("review");
  await play("write", bench.dir);
  return agentMs / 1000;
}

/** By the agents' own clocks: from the end of the first attempt to the start of the last. */
function steadyBusyShare(spans: readonly number[][]): number {
  const from = Math.min(...spans.map(([, end = 0]) => end));
  const to = Math.max(...spans.map(([start = 0]) => start));
  const busy = spans.map(([start = 0, end = 0]) => Math.max(0, Math.min(end, to) - Math.max(start, from)));
  return busy.reduce((sum, ms) => sum + ms, 0) / (SLOTS * (to - from));
}

try {
  // Small commits on top of the real ones, so that the dependencies are unchanged throughout.
  await git(bench.dir, ["clone", "--quiet", source, repo]);
  for (let n = 0; n < tasks; n++) {
    await writeFile(join(repo, "bench-task.js"), `export const task = ${n};\n`);
    await git(repo, ["add", "bench-task.js"]);
    await git(repo, ["commit", "--quiet", "-m", `Task ${n}`]);
  }
  // Ours goes first, and so fills the package manager's download cache for the plain design.
  const flags = ["--commits", String(tasks), "--parallelism", String(SLOTS), "--init-command", initCommand];
  const { json, seconds } = await bench.start(repo, "timed.sh", flags, env).ended;
  const ours = ((json?.attempts.scored ?? 0) / seconds) * 3600;
  const busy = steadyBusyShare(bench.log("attempts").map((words) => words.map(Number)));

  const began = performance.now();
  let plainAgentSeconds = 0;
  for (let n = 0; n < plainTasks; n++) plainAgentSeconds += await plainTask(initCommand);
  const plainSeconds = (performance.now() - began) / 1000;
  const plain = ((SLOTS * plainTasks) / plainSeconds) * 3600;

  const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
  report([
    [
      busy >= 0.95,
      `slots busy in the steady state: ${percent(busy)}; plain: ${percent(plainAgentSeconds / SLOTS / plainSeconds)} (target: 95%)`,
    ],
    [
      ours >= 2.5 * plain,
      `attempts an hour, start-up included: ${ours.toFixed(0)}; plain: ${plain.toFixed(0)}; ${(ours / plain).toFixed(2)} times (target: 2.5)`,
    ],
  ]);
} finally {
  bench.remove();
}
