import { z } from "zod";
import type { SurveyedEdit } from "../../commands/survey/survey.js";
import type { Facts } from "../../stages/survey/facts.js";
import { count, oneLine } from "../../support/text.js";
import { defineCommand } from "../command.js";
import { obeyedOptions } from "../options.js";
import { endingSchema, runResultSchema } from "./run.js";

const SHOWN_FACTS = 5;
const WHO = ["agent", "writer", "writerFallback", "maxCost", "maxTokens"] as const;
const WHAT = ["repo", "commits", "pastConversations", "reviewComments", "policy", "scope", "locked"] as const;
const HOW = [
  "reviewTimeout",
  "retryDelay",
  "sandbox",
  "writable",
  "passEnv",
  "home",
  "config",
  "logFormat",
] as const;

const factsSchema = z.object({
  together: z.array(
    z.object({
      paths: z.array(z.string()).describe("The first leads. One that ends in a slash is a folder"),
      together: z.int().describe("Commits that changed all of them"),
      of: z.int().describe("Commits that changed the first"),
      commits: z.array(z.string()),
    }),
  ),
  stale: z.array(z.object({ name: z.string(), files: z.array(z.string()) })),
});

const lessonSchema = z.object({
  id: z.int(),
  path: z.string(),
  summary: z.string(),
  content: z.string().nullable(),
  diff: z.string().describe("What apply would write"),
  conversations: z.int().describe("How many had this correction. 0 for a lesson from the history"),
  appliesTo: z.array(z.string()),
  about: z.array(z.string()),
  commits: z.array(z.string()),
  state: z.enum(["untested", "open", "kept", "rejected", "retired"]),
});

const outputSchema = z.union([
  factsSchema.extend({
    ...endingSchema.shape,
    ...runResultSchema.pick({ costUsd: true, costEstimated: true, report: true, html: true }).shape,
    commit: z.string().nullable().describe("The newest commit that the lessons come from"),
    lessons: z.array(lessonSchema),
    refused: z.array(z.object({ path: z.string(), reason: z.string() })),
  }),
  factsSchema.extend({
    dryRun: z.literal(true),
    costUsd: z.literal(0),
    estimate: z.object({ costUsd: z.number(), basis: z.enum(["measured", "guessed"]) }),
  }),
]);

export const survey = defineCommand<z.infer<typeof outputSchema>>({
  usage: "survey",
  summary: "Write lessons from the history, and from corrections, without buying an attempt",
  options: {
    ...obeyedOptions([...WHO, ...WHAT, ...HOW]),
    "dry-run": {
      type: "boolean",
      describe: "Only count, and give the cost. Needs no agent and spends nothing",
    },
  },
  examples: [
    ["survey --dry-run", "Paths that change together, and names in the agent docs that are gone"],
    ["survey --writer claude", "Also have a model write lessons"],
    ["survey --past-conversations --review-comments", "Also write down what people had to say twice"],
  ],
  writes: ["home"],
  spends: true,
  output: outputSchema,
  async run(flags) {
    const { openProject } = await import("../../settings/project.js");
    const { listPages, readAgentDocs } = await import("../../agent-docs/loading/agent-docs.js");
    const { countFacts } = await import("../../stages/survey/facts.js");
    const { makePlan } = await import("../../commands/plan.js");
    const { estimateSurvey, surveyAlone } = await import("../../commands/survey/survey.js");
    const project = await openProject(flags);
    const { repo, settings } = project;
    const plan = makePlan(
      { ...project, settings: { ...settings, agent: settings.agent ?? settings.writer } },
      { dryRun: flags.dryRun === true },
    );
    const facts = await countFacts(repo, repo.head, listPages(await readAgentDocs(repo, "work-tree")));
    const { together, stale } = facts;
    if (flags.dryRun) {
      const estimate = estimateSurvey(plan);
      const atMost = settings.pastConversations || settings.reviewComments ? "up to about" : "about";
      const basis =
        estimate.basis === "measured"
          ? "going by earlier runs"
          : "a rough guess until this writer has run here";
      const text = [
        `A survey would cost ${atMost} $${estimate.costUsd.toFixed(2)}, ${basis}.`,
        "It writes lessons, and tests none of them.",
        "",
        ...describeFacts(facts),
        "",
        "This was a dry run: nothing was spent.",
      ].join("\n");
      return { json: { dryRun: true, costUsd: 0, estimate, together, stale }, text };
    }

    const { openSource } = await import("../../commands/sources.js");
    const { exitCodeFor, observe } = await import("../observer.js");
    const { locationFlags } = await import("../../settings/project.js");
    const observer = observe(settings);
    const { lessons: all, verdict, ...result } = await surveyAlone(plan, await openSource(project), observer);
    const lessons = all.flatMap(lessonOf);
    const refused = all.flatMap(({ state, path, reason }) =>
      state === "refused" ? [{ path, reason: reason ?? "" }] : [],
    );
    const where = locationFlags(project);
    const next = `'nightschool run' tries them on later commits. To take them as they are: nightschool apply --untested ${where}`;
    const text = [
      ...describeFacts(facts),
      "",
      verdict,
      ...lessons.map(describeLesson),
      ...refused.map(({ path, reason }) => `Refused: ${oneLine(`${path}: ${reason}`, 600)}`),
      "",
      `${result.reason} Cost: $${result.costUsd.toFixed(2)}${result.costEstimated ? " (estimated)" : ""}.`,
      `Report: ${result.report}`,
      ...(lessons.some(({ state }) => state === "untested" || state === "open") ? [next] : []),
    ].join("\n");
    return {
      json: { together, stale, lessons, refused, ...result },
      text,
      exitCode: exitCodeFor(result, observer),
    };
  },
});

function describeFacts({ commits, together, stale }: Facts): string[] {
  const list = (lines: readonly string[]): string[] => [
    ...(lines.length > 0 ? lines : ["none"]).slice(0, SHOWN_FACTS).map((line) => `- ${oneLine(line, 150)}`),
    ...(lines.length > SHOWN_FACTS ? [`- ${lines.length - SHOWN_FACTS} more, which --json lists`] : []),
  ];
  return [
    `Paths that change together, in the last ${count(commits.length, "commit")}:`,
    ...list(
      together.map(
        ({ paths: [lead, ...others], together, of }) =>
          `${together} of ${of} that changed ${lead} also changed ${others.join(" and ")}`,
      ),
    ),
    "",
    "Names in the agent docs that HEAD lacks:",
    ...list(stale.map(({ name, files }) => `${name} (${files.join(", ")})`)),
  ];
}

function lessonOf({
  id,
  path,
  summary,
  content,
  diff,
  state,
  ...edit
}: SurveyedEdit): z.infer<typeof lessonSchema>[] {
  if (state === "refused") return [];
  const behind = {
    conversations: edit.survey?.conversations ?? 0,
    appliesTo: [...edit.appliesTo],
    about: [...(edit.about ?? [])],
    commits: [...(edit.survey?.commits ?? [])],
  };
  return [
    {
      id,
      path,
      summary,
      content,
      diff,
      ...behind,
      state: state === "open" && !edit.estimate ? "untested" : state,
    },
  ];
}

function describeLesson({
  id,
  path,
  diff,
  commits,
  conversations,
  state,
}: z.infer<typeof lessonSchema>): string {
  const behind =
    conversations > 0
      ? `corrected in ${conversations} conversations`
      : `shown by ${commits.map((sha) => sha.slice(0, 10)).join(", ") || "no commit"}`;
  const indented = diff.trimEnd().replace(/^(?=.)/gm, "    ");
  return `\nEdit ${id}, ${oneLine(path)} (${state === "open" ? "on trial" : state}), ${behind}:\n${indented}`;
}
