// Simulated passive trials, and the hook's cost. docs/contributing/measurements.md explains the figures.
// Usage: npm run build && npx tsx scripts/bench/day.ts [trials] [hook]
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { hookCommand } from "../../src/stages/day/hooks/agents.js";
import { packagePath } from "../../src/support/package.js";
import { shellQuote } from "../../src/support/text.js";
import { DRIFTS, playTrials, type World } from "./day-trial.js";
import { median } from "./median.js";

const wanted = (section: string): boolean => process.argv.length < 3 || process.argv.includes(section);
const SHARES = [0.1, 0.3, 0.5, 0.7, 0.9];
const GAINS = [0, 0.1, 0.2, 0.3, -0.2];

if (wanted("trials")) {
  const range = (values: number[], unit = ""): string =>
    `${Math.min(...values)} to ${Math.max(...values)}${unit}`;
  console.table(
    GAINS.map((gain) => {
      // A rare mistake takes more trials to measure.
      const count = gain === 0 ? 1000 : 200;
      const worlds = SHARES.filter((share) => share + gain > 0.05 && share + gain < 0.95).flatMap((share) =>
        Object.keys(DRIFTS).map((drift) =>
          playTrials({ share, gain, drift } as World, count, process.env.SEEDS ?? "report"),
        ),
      );
      const ending = (decision: string): string =>
        range(
          worlds.map((trials) => (100 * trials.filter((one) => one.decision === decision).length) / count),
          "%",
        );
      const conversations = range(worlds.map((trials) => median(trials.map((one) => one.conversations))));
      return {
        gain,
        worlds: worlds.length,
        promoted: ending("promote"),
        withdrawn: ending("withdraw"),
        conversations,
      };
    }),
  );
}

if (wanted("hook")) {
  const dir = mkdtempSync(join(tmpdir(), "ns-hook-"));
  const [script, transcript] = [join(dir, "hook.mjs"), join(dir, "transcript.jsonl")];
  mkdirSync(join(dir, "conversations"));
  copyFileSync(packagePath("dist/stages/day/hooks/hook.js"), script);
  writeFileSync(transcript, `${JSON.stringify({ type: "user", pad: "x".repeat(1000) })}\n`.repeat(52_000));
  writeFileSync(
    join(dir, "trial.json"),
    JSON.stringify(Array.from({ length: 20 }, (_, id) => ({ id, text: "x".repeat(400) }))),
  );
  writeFileSync(join(dir, "empty.cjs"), "");
  const commands = {
    node: `${shellQuote(process.execPath)} ${shellQuote(join(dir, "empty.cjs"))} || true`,
    start: hookCommand(script, "claude", "start"),
    stop: hookCommand(script, "claude", "stop"),
  };
  const times: Record<string, number[]> = { node: [], start: [], stop: [] };
  for (let session = 0; session < 60; session++) {
    for (const [name, command] of Object.entries(commands)) {
      const began = performance.now();
      execFileSync("sh", ["-c", command], {
        input: JSON.stringify({ session_id: `s${session}`, transcript_path: transcript }),
      });
      times[name]?.push(performance.now() - began);
    }
  }
  rmSync(dir, { recursive: true });
  for (const [name, taken] of Object.entries(times)) console.log(`${name}: ${median(taken).toFixed(1)} ms`);
}
