import { z } from "zod";
import type { RunRow } from "../../model/rows.js";
import { UsageError } from "../../support/errors.js";
import { oneLine } from "../../support/text.js";
import { defineCommand } from "../command.js";
import { locationOptions, oneValue } from "../options.js";
import { withStore } from "../with-store.js";
import { ofOption } from "./report.js";

const HIGHEST_PORT = 65_535;

export const serveCommand = defineCommand({
  usage: "serve",
  summary: "Show the HTML report live, read-only and to this machine alone, until Ctrl-C",
  options: {
    ...locationOptions,
    ...ofOption,
    port: { ...oneValue, default: "4747", describe: "The port on 127.0.0.1, or 0 for any" },
  },
  examples: [
    ["serve", "Follow a night in the browser"],
    ["serve --port 0 --json", "Take any free port and print the address"],
  ],
  writes: [],
  spends: false,
  output: z.object({ url: z.string() }),
  async run(flags) {
    const port = String(flags.port);
    if (!/^\d+$/.test(port) || Number(port) > HIGHEST_PORT) {
      throw new UsageError(
        `--port: "${oneLine(port, 40)}" is no port. Give a number up to ${HIGHEST_PORT}, or 0 for any.`,
      );
    }
    // Opening the store now refuses a bad one before anything listens.
    const { home, repo } = await withStore(flags, (_store, project) => project);
    const { inspectCheckout } = await import("../../commands/report.js");
    const { serveReport } = await import("../../stages/report/live/server.js");
    // The server keeps the process alive once this is printed.
    const { url } = await serveReport(home, Number(port), {
      of: flags.of as RunRow["command"] | undefined,
      inspect: (store, night) => inspectCheckout(store, repo.root, night),
    });
    return { json: { url }, text: `Serving ${url} until Ctrl-C` };
  },
});
