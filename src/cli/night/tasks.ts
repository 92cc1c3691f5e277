import { resolve } from "node:path";
import { z } from "zod";
import { UsageError } from "../../support/errors.js";
import { count, oneLine } from "../../support/text.js";
import { defineCommand } from "../command.js";
import { conversationsOption, locationOptions, oneValue } from "../options.js";
import { withStore } from "../with-store.js";

const written = z.object({ out: z.string(), tasks: z.int(), leftOut: z.int() });
const printed = z.looseObject({
  repoUrl: z.string(),
  evalCommits: z.array(
    z.looseObject({ id: z.string(), sha: z.string(), parentSha: z.string(), prompt: z.string() }),
  ),
});

export const tasks = defineCommand<z.infer<typeof written> | z.infer<typeof printed>>({
  usage: "tasks <action>",
  summary: "'tasks export' writes the stored tasks as an eval file",
  options: {
    ...locationOptions,
    ...conversationsOption,
    out: { ...oneValue, describe: "The file to write [standard output]" },
  },
  examples: [["tasks export --out tasks.json", "Save the tasks, for 'run --evals tasks.json'"]],
  writes: ["file"],
  spends: false,
  output: z.union([written, printed]),
  async run(flags) {
    if (flags.action !== "export") {
      throw new UsageError(
        `There is no 'tasks ${oneLine(String(flags.action), 40)}'. Use 'nightschool tasks export'.`,
      );
    }
    const { writeJsonFile } = await import("../../support/replace-file.js");
    const { exportTasks } = await import("../../stages/tasks/evals/export.js");
    const { file, leftOut } = await withStore(flags, (store, { repo }) =>
      exportTasks(store, repo, flags.conversations === true),
    );
    if (leftOut > 0) process.stderr.write(`Left out ${count(leftOut, "task")} of another repository.\n`);
    if (flags.out === undefined || flags.out === "-")
      return { json: file, text: `${JSON.stringify(file, null, 2)}\n`, raw: !process.stdout.isTTY };

    const out = resolve(String(flags.out));
    await writeJsonFile(out, file);
    const tasks = file.evalCommits.length;
    return { json: { out, tasks, leftOut }, text: `Wrote ${count(tasks, "task")} to ${out}.` };
  },
});
