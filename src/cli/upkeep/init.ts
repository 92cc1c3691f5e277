import { join } from "node:path";
import { z } from "zod";
import { messageOf, UsageError } from "../../support/errors.js";
import { replaceUserFile } from "../../support/replace-file.js";
import { findFile } from "../../support/text-file.js";
import { defineCommand } from "../command.js";
import { settingOptions } from "../options.js";

export const initCommand = defineCommand({
  usage: "init",
  summary:
    "Write a commented nightschool.toml, with the installed agents and detected init and test commands",
  options: {
    ...settingOptions(["repo", "agent", "reviewers", "initCommand", "testCommand"]),
    force: { type: "boolean", describe: "Replace the file that is there" },
  },
  examples: [
    ["init", "Set this repository up"],
    ["init --force --agent codex", "Start over, with another agent"],
  ],
  writes: ["work-tree"],
  spends: false,
  output: z.object({
    file: z.string(),
    agent: z.string().nullable(),
    reviewers: z.array(z.string()),
    initCommand: z.string().nullable(),
    testCommand: z.string().nullable(),
    installed: z.array(z.string()).describe("The presets found on PATH"),
  }),
  async run(flags) {
    const { installedPresets } = await import("../../agents/spec.js");
    const { chooseRoles } = await import("../../machinery/roles.js");
    const { readFlags, SETTINGS_FILE, withDefaults } = await import("../../settings/project.js");
    const { folderIn } = await import("../../settings/settings-files.js");
    const { openRepository } = await import("../../workspace/repository.js");
    const { detectInitCommand } = await import("../../settings/detect-init.js");
    const { detectTestCommand } = await import("../../settings/detect-tests.js");
    const { settingsText } = await import("../../settings/detected-file.js");
    // The file that is there may be broken, so it is never read.
    const given = readFlags(flags);
    const repo = await openRepository(given.repo ?? ".");
    const existing = findFile(repo.root, SETTINGS_FILE);
    if (existing && !flags.force) {
      throw new UsageError(
        `${existing} exists, and was left as it is. Edit it, or pass --force to replace it.`,
      );
    }
    const installed = installedPresets(process.env);
    const roles = (given.agent ?? installed[0]) ? chooseRoles(withDefaults(given), process.env) : null;
    const folder = folderIn(repo.root, given.repo ?? ".");
    const initCommand = given.initCommand ?? (await detectInitCommand(repo, folder));
    const detected = {
      agent: roles?.agent ?? null,
      reviewers: [...(roles?.reviewers ?? given.reviewers ?? [])],
      initCommand,
      testCommand: given.testCommand ?? (await detectTestCommand(repo, folder, initCommand)),
    };
    const file = existing ?? join(repo.root, SETTINGS_FILE);
    await replaceUserFile(file, [settingsText(detected)]).catch((error: unknown) => {
      throw new UsageError(
        `Could not write ${file}: ${messageOf(error)}. Check that it is a file you may write.`,
      );
    });
    const text = [
      `Wrote ${file}`,
      `  agent: ${detected.agent ?? "none is installed. Install claude, codex, gemini or opencode, or name one in the file"}`,
      `  reviewers: ${detected.reviewers.join(", ") || "the agent"}`,
      `  init command: ${detected.initCommand ?? "none was detected"}`,
      `  test command: ${detected.testCommand ?? "none was detected, so no hidden tests will run"}`,
      "Next: 'nightschool doctor', then 'nightschool run --dry-run'.",
    ].join("\n");
    return { json: { file, ...detected, installed }, text };
  },
});
