// A long night with crashes, hangs, 429s, garbage replies and SIGKILLs of the orchestrator. Linux only.
//   npx tsx scripts/soak.ts [ATTEMPTS] [KILLS]
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { generateRepository } from "../src/commands/demo/generate.js";
import type { Store } from "../src/store/store.js";
import { seededRandom } from "../src/support/random.js";
import { Bench, type NightRun, plainHistory, quarterPeaks, report } from "./bench/night/harness.js";

const PER_TASK = 5;
/** The rest of the night runs in one process, long enough for a leak to show. */
const SHARE_WITH_KILLS = 0.5;
const [attempts = 2000, kills = 50] = process.argv.slice(2).map(Number);
const random = seededRandom("soak");
const bench = new Bench();
const repo = join(bench.dir, "repo");

const start = (): NightRun =>
  bench.start(repo, "faulty.sh", [
    "--commits",
    "100000",
    "--attempts-per-task",
    String(PER_TASK),
    "--retry-delay",
    "20",
    "--agent-timeout",
    "10s",
    "--review-timeout",
    "10s",
  ]);

/** Every paid result, as text that must never change or go. */
function storedResults(store: Store): string[] {
  return [
    ...store.tasks.where("prompt IS NOT NULL").map(({ id, prompt }) => `task ${id} ${prompt}`),
    ...store.attempts
      .where("patch IS NOT NULL")
      .map(({ id, patch, trace }) => `attempt ${id} ${patch} ${trace}`),
    ...store.attempts.where("state = 'scored'").map(({ id, score }) => `score ${id} ${score}`),
    ...store.reviews.where("review IS NOT NULL").map(({ id, attemptId }) => `review ${id} ${attemptId}`),
    ...store.edits.where("1").map(({ id, content }) => `edit ${id} ${content}`),
  ];
}

/** Processes that still have this soak's folder in their environment. */
function survivors(): string[] {
  return readdirSync("/proc").filter((pid) => {
    try {
      return (
        /^\d+$/.test(pid) && readFileSync(`/proc/${pid}/environ`, "latin1").includes(`BENCH_DIR=${bench.dir}`)
      );
    } catch {
      return false;
    }
  });
}

async function killOnce(afterAttempts: number): Promise<number[]> {
  const run = start();
  let isOver = false;
  const ended = run.ended.finally(() => {
    isOver = true;
  });
  // One kill in five lands in start-up or recovery.
  const inStartUp = random() < 0.2;
  while (
    !inStartUp &&
    !isOver &&
    bench.read((store) => store.attempts.count("patch IS NOT NULL")) < afterAttempts
  ) {
    await sleep(100);
  }
  await sleep(random() * (inStartUp ? 1500 : 300));
  run.kill();
  const { json, residentMb } = await ended;
  if (json === null) landed++;
  return residentMb;
}

let landed = 0;
try {
  await generateRepository(repo, plainHistory(attempts / PER_TASK));
  const seen = new Set<string>();
  let peakBefore = 0;
  for (let kill = 1; kill <= kills; kill++) {
    peakBefore = Math.max(peakBefore, ...(await killOnce((SHARE_WITH_KILLS * attempts * kill) / kills)));
    for (const result of bench.read(storedResults)) seen.add(result);
  }
  const { json, residentMb } = await start().ended;
  // A task whose prompt met only faults waits for the next run.
  for (let more = 0; more < 3 && bench.read((store) => store.tasks.count("state = 'postponed'")) > 0; more++)
    await start().ended;

  const faults = bench.log("faults").flat();
  console.log(
    `Injected: ${[...new Set(faults)].map((kind) => `${faults.filter((it) => it === kind).length} ${kind}`).join(", ")}`,
  );
  const peaks = quarterPeaks(residentMb);
  const leftFolders = readdirSync(bench.workDir, { recursive: true, encoding: "utf8" }).filter(
    (path) => path.split("/").length > 2,
  );
  bench.read((store) => {
    const count = (sql: string): number => store.db.all(sql).length;
    const final = new Set(storedResults(store));
    const lost = [...seen].filter((result) => !final.has(result));
    const scored = store.attempts.where("state = 'scored'");
    const unscored = store.attempts.count("state = 'unscored'");
    const wrong = scored.filter(({ score, diff, files }) => {
      const lastDigit = Number(/^\+\d*(\d)$/m.exec(store.text(diff) ?? "")?.[1]);
      return files?.join() !== "attempt.txt" || score !== 5 + Math.floor(lastDigit / 2);
    });
    const rebought =
      count(
        "SELECT 1 FROM calls JOIN attempts ON attempts.id = attemptId WHERE role = 'agent' AND calls.startedAt > finishedAt",
      ) +
      count(
        "SELECT 1 FROM calls JOIN reviews USING (attemptId) WHERE role = 'review' AND review IS NOT NULL AND calls.runId > reviews.runId",
      );
    const twice =
      count("SELECT 1 FROM rounds GROUP BY taskId HAVING count(*) > 1") +
      scored.length -
      new Set(scored.map(({ patch }) => patch)).size;
    const inEvidence = store.rounds.where("1").flatMap(({ evidence }) => evidence ?? []).length;
    report([
      [
        landed === kills && json?.status === "finished",
        `${landed} SIGKILLs, and then the night ${json?.status}`,
      ],
      [
        scored.length + unscored === attempts,
        `${scored.length} attempts scored and ${unscored} unscored, of ${attempts}`,
      ],
      [
        store.db.get<{ quick_check: string }>("PRAGMA quick_check")?.quick_check === "ok",
        "the store opens whole",
      ],
      [
        seen.size > 0 && lost.length === 0,
        `${lost.length} of ${seen.size} results seen after a kill were lost or changed`,
      ],
      [
        rebought + twice === 0 && inEvidence === scored.length,
        `${rebought} bought again and ${twice} stored twice; the gate counts ${inEvidence}`,
      ],
      [wrong.length === 0, `${wrong.length} scores came from a fault`],
      [
        survivors().length + leftFolders.length === 0,
        `${survivors().length} processes and ${leftFolders.length} workspace files left`,
      ],
      [
        Math.max(peakBefore, ...peaks) < 300,
        `peak resident MB in each quarter of the last run: ${peaks.join(", ")}; before it: ${Math.round(peakBefore)}`,
      ],
    ]);
  });
} finally {
  bench.remove();
}
