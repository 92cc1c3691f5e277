// Attempts an hour with four workers against one, with agents that only wait. Needs a build and redis-server.
//   [BENCH_PROGRAM=OTHER/dist/cli/main.js] npx tsx scripts/bench/workers.ts [--repo DIR] [--init-command COMMAND]
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { execa } from "execa";
import { homeAt } from "../../src/store/home.js";
import { peekStore } from "../../src/store/store.js";
import { shellQuote } from "../../src/support/text.js";
import { freePort, startRedis } from "../../test/system/workers/redis-server.js";
import { PROGRAM } from "./night/harness.js";

const { values } = parseArgs({
  options: {
    repo: { type: "string" },
    "init-command": { type: "string" },
    seconds: { type: "string", default: "30" },
    rounds: { type: "string", default: "6" },
    slots: { type: "string", default: "2" },
  },
});
const [seconds, rounds, slots] = [Number(values.seconds), Number(values.rounds), Number(values.slots)];
const ATTEMPTS_PER_TASK = 4;
const root = mkdtempSync(join(tmpdir(), "nightschool-bench-"));

const scores = { completionScore: 7, codeQualityScore: 7, e2eScore: 7, overallScore: 7 };
const verdict = { analysis: "Fine.", strengths: [], weaknesses: [], e2eTestsPerformed: [], ...scores };
writeFileSync(
  join(root, "agent.sh"),
  `case $NIGHTSCHOOL_ROLE in
  probe) echo ready ;;
  task) echo '{"prompt": "Add the next feature."}' ;;
  agent) sleep ${seconds}; echo done > bench-work.txt ;;
  review) sleep ${seconds / 2}; echo '${JSON.stringify(verdict)}' ;;
  write) echo '{"edits": []}' ;;
esac
`,
);
const agent = `sh ${shellQuote(join(root, "agent.sh"))}`;

/** Small commits, on top of the real ones if there are any, so that both nights get the same dependencies. */
function makeRepo(commits: number): string {
  const dir = join(root, "repo");
  mkdirSync(dir);
  const env = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: "/dev/null" };
  const git = (...args: string[]): Buffer =>
    execFileSync("git", ["-c", "user.name=Bench", "-c", "user.email=bench@example.invalid", ...args], {
      cwd: dir,
      env,
    });
  if (values.repo) git("clone", "-q", resolve(values.repo), ".");
  else git("init", "-q", "-b", "main");
  for (let n = 0; n <= commits; n++) {
    writeFileSync(join(dir, `f${n}.js`), `export const answer${n} = ${n};\n`);
    git("add", "-A");
    git("commit", "-qm", `Add feature ${n}`);
  }
  return dir;
}

/** From the first agent's start to the last one's end, so that every wait between attempts counts. */
async function attemptsAnHour(workers: number, repo: string, url: string): Promise<number> {
  const attempts = workers * slots * rounds;
  const shared = ["--redis", url, "--agent", agent, "--reviewers", agent, "--sandbox", "off"];
  const start = (name: string, args: string[]) =>
    execa(process.execPath, [PROGRAM, ...args, ...shared], {
      env: { NIGHTSCHOOL_WORK_DIR: join(root, `${workers}-${name}`) },
      reject: false,
    });
  const init = values["init-command"] ? ["--init-command", values["init-command"]] : [];
  const children = Array.from({ length: workers }, (_, n) =>
    start(`worker-${n}`, ["worker", "--parallelism", String(slots), ...init]),
  );
  try {
    await Promise.all(children.map(ready));
    const home = join(root, `home-${workers}`);
    const run = await start("run", [
      ...["run", "--repo", repo, "--home", home, "--config", "none", "--max-cost", "100000"],
      ...["--attempts-per-task", String(ATTEMPTS_PER_TASK), "--max-attempts", String(attempts)],
      ...["--commits", String(slots * rounds + 2), "--agent-timeout", `${2 * seconds + 60}s`],
    ]);
    if (run.exitCode !== 0) throw new Error(run.stderr);
    const store = peekStore(homeAt(home));
    const calls = store.calls.where("role = 'agent'");
    const scored = store.attempts.count("state = 'scored'");
    store.close();
    if (scored !== attempts) throw new Error(`${scored} of ${attempts} attempts were scored.\n${run.stderr}`);
    const ms =
      Math.max(...calls.map((call) => call.endedAt ?? 0)) - Math.min(...calls.map((call) => call.startedAt));
    const rate = (scored * 3_600_000) / ms;
    const busy = (100 * rounds * seconds * 1000) / ms;
    console.log(
      `${workers} x ${slots} slots: ${scored} attempts in ${(ms / 1000).toFixed(1)} s, ${rate.toFixed(0)} an hour, slots ${busy.toFixed(0)}% busy (whole run ${(run.durationMs / 1000).toFixed(1)} s)`,
    );
    return rate;
  } finally {
    for (const worker of children) worker.kill();
    await Promise.all(children);
  }
}

function ready(worker: ReturnType<typeof execa>): Promise<void> {
  return new Promise((isReady, fail) => {
    worker.stderr?.on("data", (chunk) => String(chunk).includes("is ready") && isReady());
    worker.then(({ stderr }) => fail(new Error(String(stderr))));
  });
}

const port = await freePort();
const stopRedis = await startRedis(root, ["--port", String(port)]);
try {
  const repo = makeRepo(slots * rounds + 2);
  const one = await attemptsAnHour(1, repo, `redis://127.0.0.1:${port}/1`);
  const four = await attemptsAnHour(4, repo, `redis://127.0.0.1:${port}/4`);
  console.log(`Four workers against one: ${(four / one).toFixed(2)} times (target: at least 3.6)`);
} finally {
  await stopRedis();
  rmSync(root, { recursive: true, force: true });
}
