// What it costs to read a history: `run --dry-run` on 500 generated commits, and on ten times as many.
// With a repository, the same on that. With another build, that one too, in the same run.
//   npm run build && npx tsx scripts/bench/history.ts [REPOSITORY [OTHER/dist/cli/main.js]]
import { chmodSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { execa } from "execa";
import { type GeneratedCommit, generateRepository } from "../../src/commands/demo/generate.js";
import { packagePath } from "../../src/support/package.js";
import { sum } from "../../src/support/stats.js";
import { shellQuote } from "../../src/support/text.js";
import { Bench, report } from "./night/harness.js";

const USUAL_COMMITS = 500;
const PRINT_PEAK =
  'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';

const [realRepo, otherBuild] = process.argv.slice(2);
const bench = new Bench();

/** Features of 30 lines with a test, in 40 files of 200 lines. Every fifth commit cleans up the one before. */
function history(commits: number): GeneratedCommit[] {
  const sources = Array.from({ length: 40 }, () =>
    Array.from({ length: 200 }, (_, line) => `step(${line});`),
  );
  return Array.from({ length: commits + 1 }, (_, n) => {
    const isCleanUp = n % 5 === 4;
    const part = (isCleanUp ? n - 1 : n) % sources.length;
    const lines = sources[part] ?? [];
    for (let line = 0; line < (isCleanUp ? 10 : 30); line++) lines[line] = `feature${n}(${line});`;
    return {
      message: isCleanUp ? `Clean up feature ${n - 1}` : `Add feature ${n}`,
      files: { [`src/part${part}.js`]: `${lines.join("\n")}\n`, [`test/part${part}.js`]: `check(${n});\n` },
    };
  });
}

/** CPU time includes git's. */
async function dryRun(name: string, program: string, repo: string, flags: string[] = []) {
  const [bin, calls] = [join(bench.dir, "bin"), join(bench.dir, "calls")];
  const { stdout: git } = await execa("sh", ["-c", "command -v git"]);
  mkdirSync(bin, { recursive: true });
  writeFileSync(calls, "");
  writeFileSync(join(bin, "git"), `#!/bin/sh\necho >>${shellQuote(calls)}\nexec ${shellQuote(git)} "$@"\n`);
  chmodSync(join(bin, "git"), 0o755);
  const place = ["--repo", repo, "--home", bench.home, "--config", "none", "--agent", "true"];
  const command = [process.execPath, "--import", PRINT_PEAK, program, "run", "--dry-run", ...place, ...flags];
  const { stdout, stderr, durationMs } = await execa(
    "sh",
    ["-c", '"$@" >/dev/null && times', "sh", ...command],
    {
      env: { PATH: `${bin}${delimiter}${process.env.PATH}` },
    },
  );
  const cpu = sum(
    [...stdout.matchAll(/(\d+)m([\d.]+)s/g)].map(
      ([, minutes, seconds]) => 60 * Number(minutes) + Number(seconds),
    ),
  );
  const megabytes = Number(/peak (\d+)/.exec(stderr)?.[1]) / 1024;
  const processes = readFileSync(calls).length;
  console.log(
    `${name}: ${cpu.toFixed(2)} CPU seconds, ${(durationMs / 1000).toFixed(1)} s, ${megabytes.toFixed(0)} MB, ${processes} git processes`,
  );
  return { cpu, megabytes };
}

async function generated(commits: number) {
  const repo = join(bench.dir, `repo-${commits}`);
  await generateRepository(repo, history(commits));
  return dryRun(`${commits} commits`, packagePath("dist/cli/main.js"), repo, ["--commits", String(commits)]);
}

try {
  const [usual, large] = [await generated(USUAL_COMMITS), await generated(10 * USUAL_COMMITS)];
  const [time, memory] = [large.cpu / usual.cpu, large.megabytes / usual.megabytes];
  const checks: [boolean, string][] = [
    [
      time <= 10 && memory <= 10,
      `ten times the commits take ${time.toFixed(1)} times the CPU and ${memory.toFixed(1)} times the memory`,
    ],
  ];
  const own = realRepo && (await dryRun(realRepo, packagePath("dist/cli/main.js"), realRepo));
  if (realRepo && own && otherBuild) {
    const share = own.cpu / (await dryRun(`${realRepo}, other build`, otherBuild, realRepo)).cpu;
    checks.push([share <= 0.1, `this build takes ${share.toFixed(3)} of the other's CPU time`]);
  }
  report(checks);
} finally {
  bench.remove();
}
