import { z } from "zod";
import type { Installed } from "../../commands/day/install.js";
import type { Project } from "../../settings/project.js";
import type { Store } from "../../store/store.js";
import { UsageError } from "../../support/errors.js";
import { oneLine } from "../../support/text.js";
import { defineCommand, type Outcome } from "../command.js";
import { locationOptions, oneValue } from "../options.js";
import { withStore } from "../with-store.js";
import { showStatus, statusSchema } from "./status.js";

const FLAGS_OF: Readonly<Record<string, readonly string[]>> = {
  install: ["agent", "trials", "style"],
  uninstall: ["agent", "purge"],
  status: [],
  good: [],
  bad: [],
};

const flagsSchema = z.object({
  action: z.string(),
  agent: z.union([z.string(), z.array(z.string())]).optional(),
  trials: z.boolean().optional(),
  style: z.string().optional(),
  purge: z.boolean().optional(),
});

const hooksSchema = z.object({
  hooks: z.array(z.object({ agent: z.string(), path: z.string(), changed: z.boolean() })),
  notices: z.array(z.string()),
});
const ratedSchema = z.object({ rating: z.enum(["good", "bad"]), agent: z.string(), startedAt: z.string() });
const output = z.union([hooksSchema, statusSchema, ratedSchema]);

export const day = defineCommand<z.infer<typeof output>>({
  usage: "day <action>",
  summary: "Learn from your own conversations with agents: install, uninstall, status, good or bad",
  options: {
    agent: {
      ...oneValue,
      coerce: undefined,
      describe: "claude, codex, gemini, copilot, cursor or aider; repeatable [those that you use]",
    },
    trials: {
      type: "boolean",
      describe: "With install: give each conversation a random half of the lessons on trial",
    },
    style: {
      ...oneValue,
      describe: "With --trials: try a response style too. Your own words, 'terse' or 'none'",
    },
    purge: { type: "boolean", describe: "With uninstall: remove all that was recorded" },
    ...locationOptions,
  },
  examples: [
    ["day install --trials", "Record conversations, and try lessons in them"],
    ["day bad", "The last conversation went badly"],
  ],
  writes: ["home", "work-tree"],
  spends: false,
  output,
  async run({ agent, ...flags }) {
    const { action, ...given } = flagsSchema.parse({ ...flags, agent });
    const allowed = Object.hasOwn(FLAGS_OF, action) ? FLAGS_OF[action] : undefined;
    if (!allowed)
      throw new UsageError(
        `There is no 'day ${oneLine(action, 40)}'. Use ${Object.keys(FLAGS_OF).join(", ")}.`,
      );
    const stray = Object.entries(given).find(
      ([name, value]) => value !== undefined && !allowed.includes(name),
    );
    if (stray) throw new UsageError(`'day ${action}' takes no --${stray[0]}. See 'nightschool day --help'.`);
    const agents = [given.agent ?? []].flat().flatMap((names) => names.split(",").map((name) => name.trim()));

    if (action === "install") {
      const { installDay } = await import("../../commands/day/install.js");
      return withStore(flags, async (store, project) =>
        told(await installDay(project, store, { ...given, agents }), "Added hooks to"),
      );
    }
    const { findDayPlace } = await import("../../commands/day/worktrees.js");
    const act = async (
      store: Store,
      project: Project,
      notices: string[],
    ): Promise<Outcome<z.infer<typeof output>>> => {
      if (action === "status") return showStatus(store, project.repo.root, notices);
      if (action === "good" || action === "bad") return rate(store, project.repo.root, action);
      const { uninstallDay } = await import("../../commands/day/install.js");
      const done = await uninstallDay(project, store, { agents, purge: given.purge === true });
      return told({ ...done, notices: [...notices, ...done.notices] }, "Took the hooks out of");
    };
    return withStore(flags, async (store, project) => {
      const { root, notices } = await findDayPlace(project);
      if (root === project.repo.root) return act(store, project, notices);
      return withStore({ repo: root }, (its, other) => act(its, other, notices));
    });
  },
});

async function rate(
  store: Store,
  root: string,
  rating: "good" | "bad",
): Promise<Outcome<z.infer<typeof ratedSchema>>> {
  const { rateLatest } = await import("../../commands/day/status.js");
  const { agent, startedAt } = await rateLatest(store, root, rating);
  const began = new Date(startedAt);
  return {
    json: { rating, agent, startedAt: began.toISOString() },
    text: `Marked as ${rating}: the conversation with ${agent} that began ${began.toLocaleString("sv")}.`,
  };
}

function told(json: Installed, did: string): Outcome<Installed> {
  const lines = json.hooks.map(({ path, changed }) =>
    changed ? `${did} ${path}.` : `${path} already has the hooks.`,
  );
  return { json, text: [...lines, ...json.notices].join("\n") };
}
