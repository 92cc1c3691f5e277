import { z } from "zod";
import { UsageError } from "../../support/errors.js";
import { count } from "../../support/text.js";
import { defineCommand } from "../command.js";
import { settingOptions } from "../options.js";

const options = settingOptions([
  "redis",
  "agent",
  "reviewers",
  "parallelism",
  "initCommand",
  "initTimeout",
  "sandbox",
  "writable",
  "passEnv",
  "cacheLimit",
  "logFormat",
]);

export const worker = defineCommand({
  usage: "worker",
  summary: "Run attempts and reviews for 'run --redis', until stopped. Needs no repository",
  options: {
    ...options,
    redis: { ...options.redis, describe: "The Redis URL that the run uses" },
    agent: { ...options.agent, describe: "The coding agent. It must be the run's" },
    reviewers: { ...options.reviewers, describe: "The reviewers that this worker offers; repeatable [none]" },
    "dry-run": {
      type: "boolean",
      describe: "Say what it would offer. Connects to nothing and spends nothing",
    },
  },
  examples: [
    [
      "worker --redis rediss://HOST:6379 --agent claude --reviewers claude,codex --parallelism 8",
      "Lend this machine to a run",
    ],
  ],
  writes: ["cache"],
  spends: true,
  output: z.union([
    z.object({ status: z.literal("interrupted"), attempts: z.int(), reviews: z.int() }),
    z.object({ dryRun: z.literal(true), costUsd: z.literal(0), slots: z.int() }),
  ]),
  async run(flags) {
    const { readFlags, withDefaults } = await import("../../settings/project.js");
    const { exitCodeFor, openLog, watchSignals } = await import("../observer.js");
    const settings = withDefaults(readFlags(flags));
    const { redis, agent } = settings;
    if (redis === undefined || agent === undefined)
      throw new UsageError("A worker needs --redis and --agent, the same as the run's.");
    if (flags.dryRun) {
      const slots = settings.parallelism;
      const text = `It would run up to ${count(slots, "attempt")} at once. The run's --max-cost limits what they cost.\nThis was a dry run: nothing was spent.`;
      return { json: { dryRun: true, costUsd: 0, slots } as const, text };
    }

    const interrupt = watchSignals();
    const log = openLog(settings.logFormat, (line) => process.stderr.write(`${line}\n`));
    const { runWorker } = await import("../../machinery/workers/worker.js");
    const tally = await runWorker({ ...settings, redis, agent }, (text) => log.info(text), interrupt);
    const json = { status: "interrupted", ...tally } as const;
    return {
      json,
      text: `Stopped after ${count(tally.attempts, "attempt")} and ${count(tally.reviews, "review")}.`,
      exitCode: exitCodeFor(json, { interrupt, onEvent: () => {} }),
    };
  },
});
