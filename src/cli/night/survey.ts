import { z } from "zod";
import type { EditRow } from "../../model/rows.js";
import { count, oneLine } from "../../support/text.js";
import { defineCommand } from "../command.js";
import { RUN_ONLY, settingOptionsExcept } from "../options.js";
import { endingSchema, runResultSchema } from "./run.js";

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
  appliesTo: z.array(z.string()),
  about: z.array(z.string()),
  commits: z.array(z.string()),
  state: z.enum(["untested", "open", "kept", "rejected", "retired"]),
});

const outputSchema = z.union([
  factsSchema.extend({
    ...endingSchema.shape,
    ...runResultSchema.pick({ costUsd: true, costEstimated: true }).shape,
    commit: z.string().nullable().describe("The newest commit that the lessons come from"),
    lessons: z.array(lessonSchema),
    refused: z.array(z.object({ path: z.string(), reason: z.string() })),
  }),
  factsSchema.extend({ dryRun: z.literal(true), costUsd: z.literal(0) }),
]);

export const survey = defineCommand<z.infer<typeof outputSchema>>({
  usage: "survey",
  summary: "Find the customs that the history shows, and write lessons for a night to try",
  options: {
    ...settingOptionsExcept(RUN_ONLY),
    "dry-run": { type: "boolean", describe: "Only count. Needs no agent and spends nothing" },
  },
  examples: [
    ["survey --dry-run", "Paths that change together, and names in the agent docs that are gone"],
    ["survey --writer claude", "Also have a model write lessons"],
  ],
  writes: ["home"],
  spends: true,
  output: outputSchema,
  async run(flags) {
    const { openProject } = await import("../../settings/project.js");
    const { listPages, readAgentDocs } = await import("../../agent-docs/loading/agent-docs.js");
    const { countFacts } = await import("../../stages/survey/facts.js");
    const { describeGroups } = await import("../../stages/survey/together.js");
    const project = await openProject(flags);
    const { repo, settings } = project;
    const pages = listPages(await readAgentDocs(repo, "work-tree"));
    const { commits, together, stale } = await countFacts(repo, repo.head, pages);
    const counted = [
      `Paths that change together, in the last ${count(commits.length, "commit")}:`,
      describeGroups(together) || "- none",
      "",
      "Names in the agent docs that HEAD lacks:",
      stale.map(({ name, files }) => `- ${oneLine(`${name} (${files.join(", ")})`)}`).join("\n") || "- none",
    ];
    if (flags.dryRun) {
      const text = [...counted, "", "This was a dry run: nothing was spent."].join("\n");
      return { json: { dryRun: true, costUsd: 0, together, stale }, text };
    }

    const { makePlan } = await import("../../commands/plan.js");
    const { openSource } = await import("../../commands/sources.js");
    const { surveyAlone } = await import("../../commands/survey/survey.js");
    const { exitCodeFor, observe } = await import("../observer.js");
    const observer = observe(settings);
    const plan = makePlan({
      ...project,
      settings: { ...settings, agent: settings.agent ?? settings.writer },
    });
    const { lessons: all, ...result } = await surveyAlone(plan, await openSource(project), observer);
    const lessons = all.flatMap(lessonOf);
    const refused = all.flatMap(({ state, path, reason }) =>
      state === "refused" ? [{ path, reason: reason ?? "" }] : [],
    );
    const text = [
      ...counted,
      "",
      `${count(lessons.length, "lesson")} from the history up to ${result.commit?.slice(0, 10)}:`,
      ...lessons.map(describeLesson),
      ...refused.map(({ path, reason }) => `Refused: ${oneLine(`${path}: ${reason}`, 600)}`),
      "",
      `${result.reason} Cost: $${result.costUsd.toFixed(2)}${result.costEstimated ? " (estimated)" : ""}.`,
      "'nightschool run' tries the lessons on later commits. 'nightschool apply --untested' takes them as they are.",
    ].join("\n");
    return {
      json: { together, stale, lessons, refused, ...result },
      text,
      exitCode: exitCodeFor(result, observer),
    };
  },
});

function lessonOf({ id, path, summary, content, state, ...edit }: EditRow): z.infer<typeof lessonSchema>[] {
  if (state === "refused") return [];
  const lists = {
    appliesTo: [...edit.appliesTo],
    about: [...(edit.about ?? [])],
    commits: [...(edit.survey?.commits ?? [])],
  };
  return [
    { id, path, summary, content, ...lists, state: state === "open" && !edit.estimate ? "untested" : state },
  ];
}

function describeLesson({ id, path, content, commits, state }: z.infer<typeof lessonSchema>): string {
  const behind = commits.map((sha) => sha.slice(0, 10)).join(", ") || "no commit";
  const page = (content ?? "(deletes the page)").trimEnd().replace(/^(?=.)/gm, "    ");
  return `\nEdit ${id}, ${oneLine(path)} (${state === "open" ? "on trial" : state}), shown by ${behind}:\n${page}`;
}
