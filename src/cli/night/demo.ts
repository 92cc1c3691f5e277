import { z } from "zod";
import { defineCommand } from "../command.js";
import { settingOptions } from "../options.js";
import { describeResult, runResultSchema } from "./run.js";

const NOTICE =
  "This night is simulated: the pipeline is real, but scripts play the agents and make up scores and costs.";

export const demo = defineCommand({
  usage: "demo",
  summary: "Run a simulated night on a generated repository. Needs no key and spends nothing",
  options: { home: { ...settingOptions(["home"]).home, describe: "Where to put it [a temporary folder]" } },
  examples: [["demo", "See a night and its report in under a minute"]],
  writes: ["home"],
  spends: false,
  output: runResultSchema.extend({ repo: z.string(), home: z.string() }),
  async run(flags) {
    const { setUpDemo } = await import("../../commands/demo/set-up.js");
    const { makePlan } = await import("../../commands/plan.js");
    const { openSource } = await import("../../commands/sources.js");
    const { runNight } = await import("../../commands/run/run.js");
    const { locationFlags, readFlags } = await import("../../settings/project.js");
    const { exitCodeFor, observe } = await import("../observer.js");
    const project = await setUpDemo(readFlags(flags).home);
    const source = await openSource(project);
    const observer = observe(project.settings);
    const result = await runNight(makePlan(project), { ...source, notices: [NOTICE] }, observer, true);
    const lines = [
      describeResult({ ...result, outcome: { ...result.outcome, next: null } }),
      `As a page: ${result.html}`,
      `See the kept edit: nightschool apply --dry-run ${locationFlags(project)}`,
      NOTICE,
    ];
    return {
      json: { ...result, repo: project.repo.root, home: project.home.dir },
      text: lines.join("\n"),
      exitCode: exitCodeFor(result, observer),
    };
  },
});
