// The orchestrator's memory over a long night. Linux only.
//   [BENCH_PROGRAM=OTHER/dist/cli/main.js] npx tsx scripts/bench/memory.ts [REPOSITORY] [COMMITS]
import { join } from "node:path";
import { generateRepository } from "../../src/commands/demo/generate.js";
import { Bench, plainHistory, quarterPeaks, report } from "./night/harness.js";

const [given, commits = "500"] = process.argv.slice(2);
const bench = new Bench();
const repo = given || join(bench.dir, "repo");
try {
  if (!given) await generateRepository(repo, plainHistory(Number(commits)));
  const { json, residentMb } = await bench.start(repo, "wordy.sh", [
    "--commits",
    commits,
    "--attempts-per-task",
    "2",
  ]).ended;
  const peaks = quarterPeaks(residentMb);
  report([
    [
      json?.status === "finished",
      `${commits} commits: ${JSON.stringify({ ...json?.attempts, ...json?.edits })}`,
    ],
    [
      Math.max(...peaks) < 300,
      `peak resident MB in each quarter of the night: ${peaks.join(", ")} (target: under 300)`,
    ],
  ]);
} finally {
  bench.remove();
}
