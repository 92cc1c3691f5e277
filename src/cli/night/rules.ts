import { z } from "zod";
import type { JudgedRule } from "../../commands/rules/ledger.js";
import type { Shorter } from "../../commands/rules/shorten.js";
import { UsageError } from "../../support/errors.js";
import { count, oneLine } from "../../support/text.js";
import { defineCommand } from "../command.js";
import { RUN_ONLY, settingOptionsExcept } from "../options.js";
import { withStore } from "../with-store.js";
import { describeInterval, describeSpending, intervalSchema } from "./figures.js";
import { endingSchema, runResultSchema } from "./run.js";

const following = z.object({ followed: z.int(), broken: z.int() });
const ruleSchema = z.object({
  id: z.string(),
  file: z.string(),
  text: z.string(),
  tokens: z.int().describe("Estimated, for each conversation that loads its file"),
  counts: z.object({
    commits: following.describe("The maintainers' own changes"),
    with: following,
    without: following,
  }),
  verdict: z.enum(["needed", "followed-anyway", "ignored", "contradicted", "stale", "not-tested"]),
  settled: z.boolean().describe("More attempts would hardly change the verdict"),
  reason: z.string().nullable(),
});
const shorterSchema = z.object({
  without: z.array(z.string()).readonly(),
  tokensSaved: z.int(),
  state: z.enum(["offered", "worse", "undecided"]),
  difference: intervalSchema.nullable(),
  tasks: z.int(),
  edits: z.array(z.int()).readonly(),
});
const outputSchema = z.union([
  endingSchema.extend({
    ...runResultSchema.pick({ attempts: true, costUsd: true, costEstimated: true }).shape,
    rules: z.array(ruleSchema),
    shorter: shorterSchema.nullable(),
  }),
  z.object({ dryRun: z.literal(true), costUsd: z.literal(0), rules: z.array(ruleSchema) }),
]);
type Listed = z.infer<typeof ruleSchema>;

const HEADINGS: Readonly<Record<Listed["verdict"], string>> = {
  needed: "Needed: followed with the docs, and not without",
  "followed-anyway": "Followed anyway",
  ignored: "Ignored even when told",
  contradicted: "Contradicted by the maintainers' own commits",
  stale: "Stale",
  "not-tested": "Not tested",
};

export const rules = defineCommand<z.infer<typeof outputSchema>>({
  usage: "rules",
  summary: "Give each rule in the agent docs a verdict, and offer docs without the idle ones",
  options: {
    ...settingOptionsExcept(RUN_ONLY),
    "dry-run": {
      type: "boolean",
      group: "Common:",
      describe: "List the rules and what is known so far. Spends nothing",
    },
  },
  examples: [["rules --max-cost 50", "Which rules earn their place?"]],
  writes: ["home", "branch", "cache"],
  spends: true,
  output: outputSchema,
  async run(flags) {
    const { openProject } = await import("../../settings/project.js");
    const { makePlan } = await import("../../commands/plan.js");
    const { openSource } = await import("../../commands/sources.js");
    const { judgeRules, ledgerOf, readRulebook } = await import("../../commands/rules/rules.js");
    const plan = makePlan(await openProject(flags));
    const source = await openSource(plan.project, { dryRun: flags.dryRun === true });
    if (source.candidates.some(({ sha }) => sha === null))
      throw new UsageError(
        "Rules are checked against the maintainers' own commits, so the tasks must be commits.",
      );
    const book = await readRulebook(plan.project.repo);
    if (flags.dryRun) {
      const listed = await withStore(flags, (store) =>
        ledgerOf(store, plan, source, book).ledger.judge().map(list),
      );
      const text = [...describeRules(listed), "This was a dry run: nothing was spent."].join("\n");
      return { json: { dryRun: true, costUsd: 0, rules: listed }, text };
    }

    const { exitCodeFor, observe } = await import("../observer.js");
    const observer = observe(plan.settings);
    const result = await judgeRules(plan, source, book, observer);
    const json = { ...result, rules: result.rules.map(list) };
    const text = [
      ...describeRules(json.rules),
      describeShorter(result.shorter),
      describeSpending(result),
    ].join("\n");
    return { json, text, exitCode: exitCodeFor(result, observer) };
  },
});

function list({ id, file, text, tokens, counts, verdict, isSettled, reason }: JudgedRule): Listed {
  return { id, file, text, tokens, counts, verdict, settled: isSettled, reason };
}

function describeRules(all: readonly Listed[]): string[] {
  const share = ({ followed, broken }: z.infer<typeof following>): string =>
    `${followed} of ${followed + broken}`;
  const evidence = ({ counts, settled }: Listed): string =>
    `Followed in ${share(counts.with)} attempts with the docs, ${share(counts.without)} without, and ${share(counts.commits)} commits.${settled ? "" : " Not yet sure."}`;
  return Object.entries(HEADINGS).flatMap(([verdict, heading]) => {
    const own = all.filter((rule) => rule.verdict === verdict);
    const lines = own.flatMap((rule) => [
      `- ${oneLine(`${rule.file}: ${rule.text.replace(/^[-*+] /, "")}`, 160)}`,
      `  ${rule.reason ?? evidence(rule)} ${count(rule.tokens, "token")}.`,
    ]);
    return own.length > 0 ? [`${heading} (${own.length})`, ...lines, ""] : [];
  });
}

function describeShorter(shorter: Shorter | null): string {
  if (shorter === null) return "No rule is yet known to be idle. The same command again adds to the counts.";
  const { without, tokensSaved, state, difference, tasks, edits } = shorter;
  const next = {
    offered:
      edits.length > 0
        ? `They are no worse. See them with: nightschool apply --dry-run ${edits.join(" ")}`
        : "You have turned them down.",
    worse: "They are worse, so they are not offered.",
    undecided: "That does not yet show that they are no worse. The same command again goes on.",
  };
  return `Docs without ${count(without.length, "idle rule")} save about ${tokensSaved} tokens. Their score against today's, over ${count(tasks, "fresh task")}: ${describeInterval(difference)}. ${next[state]}`;
}
