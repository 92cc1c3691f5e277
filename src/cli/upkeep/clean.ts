import { z } from "zod";
import { defineCommand } from "../command.js";
import { locationOptions } from "../options.js";

export const cleanCommand = defineCommand({
  usage: "clean",
  summary: "Remove the dependency cache and killed runs' workspaces. Results and live runs stay",
  // All repositories share one cache. These are taken so that a script can pass them to every command.
  options: Object.fromEntries(
    Object.entries(locationOptions).map(([name, option]) => [name, { ...option, hidden: true }]),
  ),
  examples: [["clean", "Free disk space, for all your repositories"]],
  writes: ["cache"],
  spends: false,
  output: z.object({ freedBytes: z.number(), folder: z.string() }),
  async run() {
    const { clean, workRoot } = await import("../../workspace/folders.js");
    const json = { freedBytes: await clean(), folder: workRoot() };
    return { json, text: `Freed ${(json.freedBytes / 2 ** 20).toFixed(1)} MB in ${json.folder}.` };
  },
});
