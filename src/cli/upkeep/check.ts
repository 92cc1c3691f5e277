import { z } from "zod";
import { docFindingSchema } from "../../model/finding.js";
import { createRedactor } from "../../support/secrets.js";
import { count, oneLine, printable } from "../../support/text.js";
import { defineCommand, type Flags } from "../command.js";
import { endingSchema } from "../night/run.js";
import { oneValue, RUN_ONLY, settingOptionsExcept } from "../options.js";

const MAIN_FLAGS = ["repo", "home", "config", "agent", "max-cost", "init-command", "sandbox"];

const outputSchema = z.object({
  findings: z.array(docFindingSchema).describe("After --fix, those that are left"),
  pages: z.int().describe("How many docs were read"),
  unchecked: z.array(z.string()).describe("What could not be checked, and why"),
  corrected: z.array(docFindingSchema).describe("What --fix mended, or with --dry-run would mend"),
  refused: z
    .array(z.object({ file: z.string(), line: z.int(), reason: z.string() }))
    .describe("Mends that were not made"),
  diff: z.string(),
  dryRun: z.boolean(),
  costUsd: z.number(),
  estimate: z
    .object({ agent: z.string(), calls: z.int(), costUsd: z.number(), isGuess: z.boolean() })
    .optional()
    .describe("With --deep: what there was to buy at the start"),
  ...endingSchema.partial().shape,
});
type Output = z.infer<typeof outputSchema>;

export const checkCommand = defineCommand<Output>({
  usage: "check",
  summary: "Find what is false in the agent docs. Free, and needs no agent. Exits 1 on findings",
  options: {
    base: { ...oneValue, describe: "Give only what is new since this branch or commit" },
    format: { ...oneValue, choices: ["text", "github", "sarif"], describe: "github gives annotations" },
    deep: {
      type: "boolean",
      describe: "Also have a model test each claim, and run the examples. This spends",
    },
    fix: { type: "boolean", describe: "Write the suggestions into the docs. 'forget' undoes it" },
    "dry-run": { type: "boolean", describe: "Write nothing and spend nothing" },
    ...Object.fromEntries(
      Object.entries(settingOptionsExcept(RUN_ONLY)).map(([name, option]) => [
        name,
        { ...option, hidden: !MAIN_FLAGS.includes(name) },
      ]),
    ),
  },
  examples: [
    ["check", "Paths, symbols and scripts that are gone, and docs that no agent loads"],
    ["check --base origin/main --format github", "In a pull request"],
    ["check --fix", "Follow the renames"],
    ["check --deep --max-cost 3", "Have a model test the rest"],
  ],
  writes: ["work-tree", "home", "cache"],
  spends: true,
  output: outputSchema,
  async run(flags) {
    const { output, closing, failure } = await check(flags);
    const json = redacted(output);
    const { asAnnotations, asSarif, asText } = await import("../../commands/check/formats.js");
    const { findings, unchecked } = json;
    const exitCode = failure ?? (findings.length > 0 ? 1 : 0);
    if (flags.format === "sarif")
      return { json, exitCode, raw: true, text: `${asSarif(findings, unchecked)}\n` };
    const listed =
      flags.format === "github"
        ? [asAnnotations(findings, unchecked)]
        : [...findings.map(asText), ...unchecked.map((text) => `Not checked: ${oneLine(text, 1000)}`)];
    return {
      json,
      exitCode,
      text: [listed.join("\n"), ...describe(json, flags), closing].filter(Boolean).join("\n\n"),
    };
  },
});

/** `failure` is the exit code of a deep check that did not get to its end. */
async function check(flags: Flags): Promise<{ output: Output; closing?: string; failure?: number }> {
  const { checkDocs } = await import("../../agent-docs/check/check.js");
  const { openRepository } = await import("../../workspace/repository.js");
  // The free check reads no settings, so a broken file does not stop it.
  const project =
    flags.deep || flags.fix ? await (await import("../../settings/project.js")).openProject(flags) : null;
  const free = await checkDocs(
    project?.repo ?? (await openRepository(String(flags.repo ?? "."))),
    flags.base as string | undefined,
  );
  const dryRun = flags.dryRun === true;
  const { findings, unchecked, pages } = free;
  let output: Output = {
    findings,
    pages: pages.length,
    unchecked,
    corrected: [],
    refused: [],
    diff: "",
    dryRun,
    costUsd: 0,
  };
  let closing: string | undefined;
  if (project && flags.deep) {
    const { checkDeeply, describeEstimate } = await import("../../commands/check/deep.js");
    const { exitCodeFor, observe } = await import("../observer.js");
    const observer = dryRun ? null : observe(project.settings);
    const deep = await checkDeeply(project, free, observer);
    output = { ...output, ...deep };
    closing = deep.status
      ? `${deep.reason} Cost: $${deep.costUsd.toFixed(2)}.`
      : describeEstimate(deep.estimate);
    const failure = observer && deep.status ? exitCodeFor({ status: deep.status }, observer) : 0;
    if (failure !== 0) return { output, closing, failure };
  }
  if (!project || !flags.fix) return { output, closing };
  const { fixFindings } = await import("../../commands/check/fix.js");
  const fixed = await fixFindings(project, output.findings, dryRun);
  const left = output.findings.filter((one) => dryRun || !fixed.corrected.includes(one));
  return { output: { ...output, ...fixed, findings: left }, closing };
}

function redacted(output: Output): Output {
  const redact = createRedactor(process.env);
  return JSON.parse(JSON.stringify(output), (_, value) =>
    typeof value === "string" ? redact(value) : value,
  );
}

function describe({ findings, pages, corrected, refused, diff, dryRun }: Output, flags: Flags): string[] {
  if (pages === 0 && findings.length === 0) return ["There are no agent docs, such as an AGENTS.md."];
  const mendable = flags.fix ? 0 : findings.filter(({ suggestion }) => suggestion !== undefined).length;
  const isLeft = corrected.length > 0 && !dryRun;
  const summary = [
    `${count(findings.length, flags.base === undefined ? "finding" : "new finding")}${isLeft ? " left" : ""} in ${count(pages, "doc")}.`,
    mendable > 0 && `'nightschool check${flags.deep ? " --deep" : ""} --fix' corrects ${mendable}.`,
    isLeft && `Made ${count(corrected.length, "correction")}, which 'nightschool forget' undoes.`,
    dryRun && "This was a dry run: nothing was written or spent.",
  ];
  return [
    flags.format === "github" ? "" : printable(diff).trimEnd(),
    refused
      .map(({ file, line, reason }) => `Not corrected: ${oneLine(`${file}:${line}: ${reason}`, 600)}`)
      .join("\n"),
    summary.filter(Boolean).join(" "),
  ];
}
