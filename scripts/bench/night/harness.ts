// What the benchmarks of whole nights share. They run the built program: `npm run build` first.
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { execa } from "execa";
import type { GeneratedCommit } from "../../../src/commands/demo/generate.js";
import { homeAt } from "../../../src/store/home.js";
import { peekStore, type Store } from "../../../src/store/store.js";
import { packagePath } from "../../../src/support/package.js";
import { shellQuote } from "../../../src/support/text.js";

/** To measure another build side by side, name its `dist/cli/main.js` in BENCH_PROGRAM. */
export const PROGRAM = resolve(process.env.BENCH_PROGRAM || packagePath("dist/cli/main.js"));

export interface NightRun {
  readonly pid: number;
  kill(): void;
  readonly ended: Promise<{ json: RunJson | null; seconds: number; residentMb: number[] }>;
}

interface RunJson {
  status: string;
  attempts: { scored: number; unscored: number };
  edits: { kept: number; rejected: number; open: number };
  report: string;
}

/** A temporary folder with a home, a place for workspaces, and the agents' log. */
export class Bench {
  readonly dir = mkdtempSync(join(tmpdir(), "nightschool-bench-"));
  readonly home = join(this.dir, "home");
  readonly workDir = join(this.dir, "work");

  /** Starts `nightschool run` with one of this folder's scripts in every role. */
  start(repo: string, script: string, flags: string[], env: Record<string, string> = {}): NightRun {
    const agent = `sh ${shellQuote(scriptPath(script))}`;
    const roles = ["--agent", agent, "--reviewers", agent];
    const place = ["--repo", repo, "--home", this.home, "--config", "none", "--sandbox", "off"];
    const began = performance.now();
    const child = execa(
      process.execPath,
      [PROGRAM, "run", ...place, ...roles, "--max-cost", "1000000", "--json", ...flags],
      {
        env: { ...env, BENCH_DIR: this.dir, NIGHTSCHOOL_WORK_DIR: this.workDir },
        stdin: "ignore",
        reject: false,
      },
    );
    const pid = child.pid as number;
    const residentMb: number[] = [];
    const sampler = setInterval(() => residentMb.push(...residentMbOf(pid)), 100);
    const ended = child.then(({ stdout, stderr, exitCode }) => {
      clearInterval(sampler);
      if (exitCode)
        throw new Error(`nightschool exited with ${exitCode}:\n${stderr.slice(-2000)}\n${stdout}`);
      return {
        json: stdout ? JSON.parse(stdout) : null,
        seconds: (performance.now() - began) / 1000,
        residentMb,
      };
    });
    return { pid, kill: () => child.kill("SIGKILL"), ended };
  }

  read<T>(reader: (store: Store) => T): T {
    const store = peekStore(homeAt(this.home));
    try {
      return reader(store);
    } finally {
      store.close();
    }
  }

  /** The words of each line that the agents wrote to one of their logs. */
  log(name: string): string[][] {
    const file = join(this.dir, name);
    const lines = existsSync(file) ? readFileSync(file, "utf8").split("\n").slice(0, -1) : [];
    return lines.map((line) => line.split(" "));
  }

  remove(): void {
    rmSync(this.dir, { recursive: true, force: true, maxRetries: 3 });
  }
}

export function scriptPath(name: string): string {
  return packagePath("scripts/bench/night", name);
}

/** Linux only. Empty once the process has gone. */
function residentMbOf(pid: number): number[] {
  try {
    const kilobytes = /VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1];
    return kilobytes ? [Number(kilobytes) / 1024] : [];
  } catch {
    return [];
  }
}

/** The peak of each quarter of the samples, which shows whether memory grows. */
export function quarterPeaks(samples: readonly number[]): number[] {
  const quarter = samples.length / 4;
  return [0, 1, 2, 3].map((at) => Math.round(Math.max(...samples.slice(at * quarter, (at + 1) * quarter))));
}

/** A first commit, and `tasks` more that each change one of 20 files. */
export function plainHistory(tasks: number): GeneratedCommit[] {
  return Array.from({ length: tasks + 1 }, (_, n) => ({
    message: `Set value ${n}`,
    files: { [`src/part${n % 20}.js`]: `export const value = ${n};\n` },
  }));
}

/** Prints each check, and makes the script exit 1 if one failed. */
export function report(checks: readonly (readonly [passed: boolean, text: string])[]): void {
  for (const [passed, text] of checks) console.log(`${passed ? "ok    " : "MISSED"} ${text}`);
  if (checks.some(([passed]) => !passed)) process.exitCode = 1;
}
