import { z } from "zod";
import { pricesSchema } from "../agents/prices.js";
import { clockTime, dollars, duration, list, points, size, text, weight, wholeNumber } from "./values.js";

/** Settings that are both a flag and a key of nightschool.toml. Descriptions are the help text. */
const shared = {
  agent: text.describe("The coding agent: a preset, an API spec or a command [first preset installed]"),
  reviewers: list.describe("Reviewer agents; repeatable [those of claude,codex installed, else the agent]"),
  writer: text.describe("Writes task prompts and doc edits [first reviewer]"),
  writerFallback: text.describe("Writes while the writer's provider is down"),
  commits: wholeNumber(1_000_000).describe(
    "Replay the last N commits in order [a choice among the recent ones of the last 500]",
  ),
  evals: list.describe("Tasks from these eval files, comma-separated"),
  features: text.describe("Tasks from this file of carved features"),
  parallelism: wholeNumber(10_000).describe("Coding agents at once [5]"),
  attemptsPerTask: wholeNumber(1000).describe(
    "Attempts at each task [2; as many as --parallelism if that is given, or with one task]",
  ),
  maxCost: dollars.describe("Dollars this run may spend in all [100]"),
  maxAttempts: wholeNumber(1e9).describe("Stop after this many coding attempts"),
  maxTokens: wholeNumber(1e15).describe("Stop after this many tokens, in and out, over all roles"),
  maxIterations: wholeNumber(1e9).describe("Stop after this many tasks"),
  until: clockTime.describe("Start no attempt after this local HH:MM"),
  patience: wholeNumber(1e9).describe("Stop after this many tasks in a row with nothing kept or proposed"),
  agentTimeout: duration.describe("Time for one attempt, such as 90s or 10m [20m]"),
  reviewTimeout: duration.describe(
    "Time for a review, a test run or the writer [twice the agent's, at least 10s]",
  ),
  initCommand: text.describe("Prepares a workspace, such as 'npm ci'"),
  initTimeout: duration.describe("Time for the init command [20m]"),
  testCommand: text.describe(
    "Runs a commit's own tests as a hidden check; {files}, {folders} or {classes} stands for them",
  ),
  scoreThreshold: points.describe("Propose edits only below this mean score"),
  fitWeight: weight.describe("The share of a score, 0 to 0.5, for nearness to the real change's size [0.2]"),
  criteria: text.describe("A JSON file of review criteria [built in]"),
  policy: text.describe("A Markdown file on what the team wants [nightschool.policy.md, if there]"),
  gate: z
    .enum(["forward", "same-task"])
    .describe("How edits are judged: forward or same-task [forward; same-task for a single task]"),
  objective: z.enum(["score", "cost"]).describe("What an edit must improve: score or cost [score]"),
  scope: list.describe(
    "Globs that edits may write; repeatable [the agent docs, and docs/** unless it is published]",
  ),
  locked: list.describe("Globs that edits may not touch; repeatable"),
  sandbox: z
    .enum(["auto", "require", "off"])
    .describe("Confine agents and commands: auto, require or off [auto]"),
  writable: list.describe("A path left writable in the sandbox; repeatable"),
  passEnv: list.describe("A secret variable that agents and commands may see; repeatable"),
  cacheLimit: size.describe("Size of the dependency cache [10GB]"),
  minFreeDisk: size.describe("Pause below this much free disk [200MB]"),
  retryDelay: duration.describe("The first retry's wait, which then doubles [1s]"),
  seed: z.coerce.string().describe("Makes random assignments repeatable"),
  redis: text.describe("Use workers through this Redis URL"),
  logFormat: z.enum(["plain", "json"]).describe("The log on standard error: plain or json [plain]"),
  home: text.describe("Holds state/ and reports/ [<repo>/.nightschool]"),
  apply: z.boolean().describe("Run 'apply' at the end"),
};

const hooks = z.strictObject({
  beforeTrial: text
    .optional()
    .describe("Runs before an edit goes on trial. A non-zero exit refuses the edit"),
  afterKeep: text.optional().describe("Runs after an edit is kept"),
  runEnd: text.optional().describe("Runs when a run ends"),
});

export const fileSchema = z.strictObject({ ...shared, prices: pricesSchema, hooks }).partial();

export const flagSchema = z
  .object({
    repo: text.describe("The repository to learn from [.]"),
    config: text.describe("The settings file, or 'none' [<repo>/nightschool.toml]"),
    prompt: text.describe("This one task, at HEAD"),
    expect: list.describe("With --prompt: an item on its checklist; repeatable"),
    feature: text.describe("Repeat one carved feature until it scores 10 or stops improving"),
    // Never from the file, which can arrive with a clone.
    pastConversations: z.boolean().describe("Learn from your conversations here, of the last 90 days"),
    reviewComments: z.boolean().describe("Learn from the newest 500 review comments, through gh"),
    ...shared,
  })
  .partial();

export type Setting = keyof typeof flagSchema.shape;

/** For the help text and the manual, the common ones first. */
export const GROUPS: Readonly<Record<string, readonly Setting[]>> = {
  Common: ["agent", "reviewers", "maxCost", "initCommand", "repo"],
  Tasks: [
    "commits",
    "prompt",
    "expect",
    "evals",
    "features",
    "feature",
    "attemptsPerTask",
    "pastConversations",
    "reviewComments",
  ],
  Limits: [
    "maxAttempts",
    "maxTokens",
    "maxIterations",
    "until",
    "patience",
    "agentTimeout",
    "reviewTimeout",
    "initTimeout",
  ],
  "Scores and edits": [
    "objective",
    "testCommand",
    "fitWeight",
    "policy",
    "criteria",
    "scoreThreshold",
    "gate",
    "scope",
    "locked",
    "apply",
    "seed",
  ],
  Agents: ["writer", "writerFallback", "parallelism", "retryDelay", "redis"],
  Machine: ["sandbox", "writable", "passEnv", "cacheLimit", "minFreeDisk", "home", "config", "logFormat"],
};

export const DEFAULTS = {
  commits: 500,
  parallelism: 5,
  maxCost: 100,
  agentTimeout: 1_200_000,
  initTimeout: 1_200_000,
  fitWeight: 0.2,
  sandbox: "auto",
  cacheLimit: 10 * 2 ** 30,
  minFreeDisk: 200 * 2 ** 20,
  retryDelay: 1000,
} as const;

export type GivenSettings = z.infer<typeof fileSchema> & z.infer<typeof flagSchema>;
type Defaulted = keyof typeof DEFAULTS | "attemptsPerTask" | "reviewTimeout";
export type Settings = GivenSettings & Required<Pick<GivenSettings, Defaulted>>;
