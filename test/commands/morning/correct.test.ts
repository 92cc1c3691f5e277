import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { applyCorrections } from "../../../src/commands/morning/correct.js";
import { openProject } from "../../../src/settings/project.js";
import { SAVED_AS, snapshot } from "../../agent-docs/helpers.js";
import { morning } from "../../helpers/seeded.js";

const TEXT = "# Règles\n\nSee `src/a.js`, not src/a.json, and notes/b.md and notes/locked.md\n";
const at = (path, line) => ({ path, line, from: "src/a.js", to: "src/b.js" });

function setUp(files = {}) {
  const night = morning([], {
    "AGENTS.md": SAVED_AS["UTF-16LE"](TEXT),
    "CLAUDE.md": "Mine\n",
    "notes/b.md": "Start at src/a.js.\n",
    "notes/locked.md": "Start at src/a.js.\n<!-- nightschool:locked -->\n",
    "src/b.js": "",
    ...files,
  });
  const correct = async (...corrections) =>
    applyCorrections(await openProject({ repo: night.repo }), night.store, corrections);
  const state = () =>
    Object.entries(snapshot(night.repo)).filter(([path]) => !path.startsWith(".nightschool"));
  return { ...night, correct, state };
}

test("corrections change one name in any unlocked agent doc, and forget undoes them", async () => {
  const { repo, correct, state, call, read } = setUp();
  const before = state();
  const { files, refused } = await correct(
    at("AGENTS.md", 3),
    at("AGENTS.md", 1),
    at("notes/b.md", 1),
    at("notes/locked.md", 1),
  );
  expect(files.map(({ path }) => path)).toEqual(["AGENTS.md", "notes/b.md"]);
  expect(refused.map(({ reason }) => reason).join()).toMatch(/Line 1 of AGENTS.md.*has locked/);
  expect(readFileSync(join(repo, "AGENTS.md"))).toEqual(SAVED_AS["UTF-16LE"](TEXT.replace("a.js`", "b.js`")));
  expect(read("notes/b.md")).toBe("Start at src/b.js.\n");
  await call("forget");
  expect(state()).toEqual(before);
});

test("the user's hook can refuse a correction", async () => {
  const { correct } = setUp({ "nightschool.toml": `[hooks]\nbefore-trial = "! grep -q 'origin.:.check'"\n` });
  expect(await correct(at("notes/b.md", 1))).toMatchObject({
    files: [],
    refused: [{ reason: /hook said no/ }],
  });
});
