import { readStatus, statusSchema } from "../../stages/report/live/status.js";
import { defineCommand } from "../command.js";
import { locationOptions } from "../options.js";
import { withStore } from "../with-store.js";

export const statusCommand = defineCommand({
  usage: "status",
  summary: "Show where the latest run stands, and the edits that are kept or on trial",
  options: locationOptions,
  examples: [
    ["status", "Look in on a run"],
    ["status --json", "The same for a script"],
  ],
  writes: [],
  spends: false,
  output: statusSchema,
  run: (flags) => withStore(flags, readStatus),
});
