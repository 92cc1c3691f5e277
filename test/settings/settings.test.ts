import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { makePlan } from "../../src/commands/plan.js";
import { openProject } from "../../src/settings/project.js";
import { fileSchema, flagSchema } from "../../src/settings/schema.js";
import { packagePath } from "../../src/support/package.js";
import { kebabCase } from "../../src/support/text.js";
import { featureRepo, nightschool } from "../helpers/cli.js";
import { makeRepo, writeFiles } from "../helpers/repo.js";

const utf16 = (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");

test("on the command line a flag beats the file, and what the file would run is said", async () => {
  const repo = featureRepo(3);
  writeFiles(repo, {
    "nightschool.toml": utf16(
      'agent = "from-file"\nreviewers = ["a", "b"]\ncommits = 1\ninit_command = "make"\n',
    ),
  });
  const { stdout } = await nightschool(
    ["run", "--dry-run", "--json", "--commits", "2", "--reviewers", "c"],
    {},
    repo,
  );
  const { tasks, notices } = JSON.parse(stdout);
  expect(tasks).toHaveLength(2);
  expect(notices).toEqual([
    "Agent: from-file. Reviewers: c. Writer: c.",
    `${repo}/nightschool.toml will run, as agent: from-file`,
    `${repo}/nightschool.toml will run, as init-command: make`,
    expect.stringContaining("About 4 attempts cannot show that a lesson helps"),
  ]);
});

test("keys work in kebab, snake and camel case, and --no-apply beats the file", async () => {
  const repo = makeRepo({
    "nightschool.toml":
      'max-cost = 5\nagent_timeout = "2m"\nmaxAttempts = 7\nAPPLY = true\n[Hooks]\nrun_end = "x"\n',
  });
  const { settings } = await openProject({ repo, apply: false });
  expect(settings).toMatchObject({
    maxCost: 5,
    agentTimeout: 120_000,
    maxAttempts: 7,
    apply: false,
    hooks: { runEnd: "x" },
  });
  writeFiles(repo, { "nightschool.toml": "commits = 5\ndry-run = true\n" });
  await expect(openProject({ repo })).rejects.toThrow(/nightschool.toml, line 2: .*dry-run/);
});

test("criteria and a policy saved on Windows read like clean ones", async () => {
  const repo = makeRepo({
    "nightschool.toml": 'agent = "x"\ncriteria = "criteria.json"\n',
    "criteria.json": utf16('{\n"Level": 3, "promotion_window": 4}'),
    "NIGHTSCHOOL.POLICY.md": utf16("Keep it short.\nNo café talk.\n"),
  });
  const { criteria, policy } = makePlan(await openProject({ repo }));
  expect(criteria).toMatchObject({ level: 3, promotionWindow: 4 });
  expect(policy).toBe("Keep it short.\nNo café talk.");
});

test("docs/settings.md names every flag and key", () => {
  const page = readFileSync(join(packagePath("docs"), "settings.md"), "utf8");
  const names = [...Object.keys(flagSchema.shape), ...Object.keys(fileSchema.shape)].map(kebabCase);
  expect(names.filter((name) => !new RegExp(`\`(--|\\[)?${name}\\b`).test(page))).toEqual([]);
});
