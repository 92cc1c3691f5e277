import { z } from "zod";
import { readFullTrace, readTrace } from "../../store/traces.js";
import { codeOf, messageOf, UsageError } from "../../support/errors.js";
import { oneLine } from "../../support/text.js";
import { defineCommand } from "../command.js";
import { locationOptions } from "../options.js";
import { withStore } from "../with-store.js";

export const traceCommand = defineCommand({
  usage: "trace <id>",
  summary: "Print what the agent did in one attempt",
  options: {
    ...locationOptions,
    full: { type: "boolean", describe: "With long inputs and outputs whole, as stored" },
  },
  examples: [
    ["trace 31", "Attempt 31, with each long output as one line"],
    ["trace 31 --full > trace.txt", "Its stored trace, byte for byte"],
  ],
  writes: [],
  spends: false,
  output: z.object({ attempt: z.number(), full: z.boolean(), trace: z.string() }),
  run: (flags) =>
    withStore(flags, async (store) => {
      const id = String(flags.id);
      const attempt = /^\d+$/.test(id) ? store.attempts.find(Number(id)) : undefined;
      if (!attempt) {
        throw new UsageError(
          `There is no attempt "${oneLine(id, 40)}" in ${store.home.dir}. The HTML report and 'nightschool watch' show their numbers.`,
        );
      }
      if (attempt.trace === null) {
        throw new UsageError(
          `Attempt ${attempt.id} has no trace: ${oneLine(attempt.detail ?? "its agent has not finished")}`,
        );
      }
      const full = flags.full === true;
      const whole = (): Promise<string> =>
        readFullTrace(store, attempt.trace).catch((error: unknown) => {
          if (codeOf(error) !== "ENOENT") throw error;
          throw new UsageError(
            `Part of this trace is gone (${messageOf(error)}). Leave out --full for the short form.`,
          );
        });
      const trace = full ? await whole() : readTrace(store, attempt.trace);
      // A terminal would obey the escapes in an agent's output, so only a file or a pipe gets them.
      return { json: { attempt: attempt.id, full, trace }, text: trace, raw: full && !process.stdout.isTTY };
    }),
});
