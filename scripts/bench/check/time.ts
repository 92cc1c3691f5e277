import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { execa } from "execa";
import { packagePath } from "../../../src/support/package.js";
import { sum } from "../../../src/support/stats.js";
import { git } from "../../../src/workspace/git.js";
import { median } from "../median.js";

/** CPU seconds, git's included. */
async function cpuOf(program: string, args: readonly string[], cwd: string): Promise<number> {
  const script = 'TIMEFORMAT="%U %S"; time "$@" >/dev/null 2>&1';
  const { stderr, exitCode } = await execa("bash", ["-c", script, "-", "node", program, ...args], {
    cwd,
    reject: false,
  });
  if (exitCode !== 0 && exitCode !== 1) throw new Error(`${program} ${args.join(" ")} failed in ${cwd}`);
  return sum(stderr.split(" ").map(Number));
}

/** 300 packages, each with an entry file. One in ten has had its helper renamed. */
async function makeMonorepo(dir: string): Promise<void> {
  await git(dir, ["init", "-q"]);
  for (const isLater of [false, true]) {
    for (let n = 0; n < 300; n++) {
      mkdirSync(join(dir, `p${n}/src`), { recursive: true });
      const helper = isLater && n % 10 === 0 ? `readItem${n}` : `loadItem${n}`;
      writeFileSync(join(dir, `p${n}/src/index.js`), `export const ${helper} = (id) => items[id];\n`);
      writeFileSync(join(dir, `p${n}/AGENTS.md`), `# p${n}\n\nUse \`loadItem${n}\` from \`src/index.js\`.\n`);
    }
    writeFileSync(join(dir, "AGENTS.md"), "# Notes\n\nEach package has its own.\n");
    await git(dir, ["add", "-A"]);
    await git(dir, ["commit", "-qm", "Work"]);
  }
}

async function compare(dir: string, old: string): Promise<[number, number]> {
  const now = await cpuOf(packagePath("dist/cli/main.js"), ["check"], dir);
  const then = await cpuOf(old, ["survey", "--dry-run"], dir);
  console.log(
    `${basename(dir)}: ${now.toFixed(2)} s against ${then.toFixed(2)} s, ratio ${(now / then).toFixed(2)}`,
  );
  return [now, then];
}

export async function compareTimes(clones: readonly string[], old: string): Promise<void> {
  const pairs: [number, number][] = [];
  for (const clone of clones) pairs.push(await compare(clone, old));
  const ratios = pairs.map(([now, then]) => now / then);
  const total = sum(pairs.map(([now]) => now)) / sum(pairs.map(([, then]) => then));
  console.log(
    `Ratio of the totals ${total.toFixed(2)}, median ${median(ratios).toFixed(2)}, worst ${Math.max(...ratios).toFixed(2)}`,
  );
  const dir = mkdtempSync(join(tmpdir(), "300-entry-files-"));
  try {
    await makeMonorepo(dir);
    await compare(dir, old);
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
}
