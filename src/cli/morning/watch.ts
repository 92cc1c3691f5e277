import { readStatus, statusSchema } from "../../stages/report/live/status.js";
import { defineCommand } from "../command.js";
import { locationOptions } from "../options.js";
import { withStore } from "../with-store.js";

export const watchCommand = defineCommand({
  usage: "watch",
  summary: "Browse a running or finished night in the terminal (arrows or j/k, Enter, Esc, q)",
  options: locationOptions,
  examples: [["watch --repo ~/code/app", "Follow a run that was started under nohup"]],
  writes: [],
  spends: false,
  output: statusSchema,
  run: (flags) =>
    withStore(flags, async (store) => {
      const { stdin, stdout, env } = process;
      const snapshot = readStatus(store);
      if (flags.json || !stdin.isTTY || !stdout.isTTY || env.TERM === "dumb") return snapshot;
      const { watch } = await import("../../stages/report/live/watch.js");
      return { ...snapshot, text: "", exitCode: await watch(store.home, stdin, stdout) };
    }),
});
