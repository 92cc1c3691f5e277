import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { AgentResult } from "../../src/agents/agent.js";
import type { ProcessResult } from "../../src/process/launcher.js";

/** What a real program printed. `scripts/check-presets.ts --record` writes the fixtures. */
export type Recording = Omit<ProcessResult, "durationMs">;

/** The programs that can be installed and run. */
export const PRESETS = ["claude", "codex", "gemini", "opencode", "opencode2", "copilot"] as const;
export type RealProgram = (typeof PRESETS)[number];
export const presetOf = (name: string) => name.replace(/2$/, "");
/** The reply talks of failures, and must not be taken for one. */
export const REPLY = "Done. A 429 rate limit or an invalid API key is now handled.";
export const COMMAND = "echo made-by-the-shell";
/** The moment at which the mock's usage limits lift. */
export const LIMIT_LIFTS = Date.UTC(2036, 0, 15, 12);

/** How each scenario must end, in every program. */
export const SCENARIOS = {
  success: "replied",
  timeout: "timed-out",
  "rate-limit": "rate-limit",
  "usage-limit": "rate-limit",
  "no-credit": "fatal",
  "logged-out": "login",
  "bad-key": "login",
  "too-long": "context",
  "unknown-model": "fatal",
  "server-error": "transient",
};
export type Scenario = keyof typeof SCENARIOS;

/** 2,000 fresh and 10,000 cached tokens in and 500 out, at the list price of the model that each program uses. */
const COST_OF_ONE_ANSWER = {
  claude: 0.02,
  codex: 0.055,
  gemini: 0.012,
  opencode: 0.01,
  opencode2: 0.01,
  copilot: 0.01,
};

/** opencode 2 retries a 429 without a word on why, even in its log. */
export const hidesLimit = (name: RealProgram, scenario: Scenario) =>
  name === "opencode2" && SCENARIOS[scenario] === "rate-limit";
const expectedEnding = (name: RealProgram, scenario: Scenario) =>
  hidesLimit(name, scenario) ? "transient" : SCENARIOS[scenario];

export function assertOutcome(name: RealProgram, scenario: Scenario, { ending, usage, trace }: AgentResult) {
  const told = JSON.stringify(ending);
  assert.equal(
    ending.kind === "failed" ? ending.failure.class : ending.kind,
    expectedEnding(name, scenario),
    told,
  );

  const answers = scenario === "success" ? 2 : scenario === "timeout" ? 1 : 0;
  assert.deepEqual([usage.inputTokens, usage.outputTokens], [12_000 * answers, 500 * answers]);
  assert.equal(usage.costUsd.toFixed(6), (COST_OF_ONE_ANSWER[name] * answers).toFixed(6));
  if (answers > 0) {
    assert.equal(usage.estimated, ["codex", "gemini", "copilot"].includes(name));
    const [step] = trace;
    assert.ok(step?.kind === "tool" && step.input.includes(COMMAND), JSON.stringify(trace));
    assert.equal(step.output.split("\n")[0], "made-by-the-shell");
  }
  if (ending.kind === "replied") {
    assert.equal(ending.reply, REPLY);
    assert.deepEqual(trace.slice(1), [{ kind: "text", text: REPLY }]);
  }
  if (ending.kind !== "failed") return;
  if (ending.failure.class === "login")
    assert.ok(ending.failure.detail.includes(`Run \`${presetOf(name)}`), told);
  if (scenario === "usage-limit" && (name === "claude" || name === "codex")) {
    // Codex tells the time in the local zone, and its fixture was made in UTC.
    const slack = name === "codex" ? 60_000 + new Date(LIMIT_LIFTS).getTimezoneOffset() * 60_000 : 0;
    assert.equal(ending.failure.resetAt, LIMIT_LIFTS + slack);
  }
}

export const fixturePath = (name: RealProgram, scenario: Scenario) =>
  fileURLToPath(new URL(`fixtures/${name}/${scenario}.txt`, import.meta.url));

const STDERR = "--- standard error\n";

export const formatRecording = ({ ending, exitCode, stdout, stderr }: Recording) =>
  `${JSON.stringify({ ending, exitCode })}\n${stdout}${STDERR}${stderr}`;

export function readRecording(name: RealProgram, scenario: Scenario): Recording {
  const [output = "", stderr] = readFileSync(fixturePath(name, scenario), "utf8").split(STDERR);
  const firstBreak = output.indexOf("\n");
  return { ...JSON.parse(output.slice(0, firstBreak)), stdout: output.slice(firstBreak + 1), stderr };
}
