import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scriptedNight } from "../../helpers/cli.js";
import { commit, git, makeRepo } from "../../helpers/repo.js";

const FILES = {
  "AGENTS.md": "# Guide\n\nUse sh.\n\nShouting is done with tr.\n\nBe kind.\n\nImitate src/shout.sh.\n",
  "src/core.sh": "echo core\n",
  "src/shout.sh": "tr a-z A-Z # ORIGINAL\n",
  "test/shout.test.sh": '[ "$(echo a | sh src/shout.sh)" = A ]\n',
};

const carver = ({ read, write, cost }) => {
  const { rmSync } = process.getBuiltinModule("node:fs");
  const id = process.env.NIGHTSCHOOL_FEATURE_ID;
  cost(1);
  if (process.env.NIGHTSCHOOL_CARVE_STEP === "find") {
    return {
      features: [
        { name: "Shout", description: "Add shouting" },
        { id: "core", prompt: "Add core" },
        { id: "idle", prompt: "Add nothing" },
      ],
    };
  }
  if (id !== "idle") rmSync(`src/${id}.sh`);
  if (id !== "shout") return "Done.";
  rmSync("test/shout.test.sh");
  write("AGENTS.md", read("AGENTS.md").replace("Shouting is done with tr.\n\n", ""));
  return { prompt: "Add a script that shouts" };
};

function carving() {
  const night = scriptedNight(makeRepo(FILES), { carve: carver });
  const carve = (...flags: string[]) =>
    night.cli("carve", "--agent", night.spec(), "--sandbox", "off", ...flags);
  return { night, carve };
}

test("carves are checked, stored and resumed, and one of them makes a night", async () => {
  const { night, carve } = carving();
  const flags = ["--n", "3", "--build-command", "sh src/core.sh"];
  const stopped = await carve(...flags, "--max-cost", "2.1");
  expect(stopped.json, stopped.stderr).toMatchObject({
    status: "budget",
    features: [{ id: "shout" }],
    pending: ["core", "idle"],
  });

  const { json } = await carve(...flags);
  expect(json).toMatchObject({
    status: "finished",
    out: join(night.repo, ".nightschool/state/features.json"),
    features: [{ id: "shout", prompt: "Add a script that shouts" }],
    dropped: [
      { id: "core", reason: expect.stringContaining("It breaks the build. `sh src/core.sh` fails") },
      { id: "idle", reason: "The agent removed nothing" },
    ],
    pending: [],
  });
  expect(night.calls()[0].role).toBe("probe");
  expect(night.calls("carve")).toHaveLength(4);
  expect(git(night.repo, "status", "--porcelain")).toBe("");

  night.setScript({
    agent: ({ note, read, write }) => {
      const { execSync } = process.getBuiltinModule("node:child_process");
      const objects = execSync("git cat-file --batch-all-objects --batch", { encoding: "latin1" });
      note({ objects, docs: read("AGENTS.md"), test: read("test/shout.test.sh") });
      write("src/shout.sh", "tr '[:lower:]' '[:upper:]'\n");
    },
    review: ({ verdict }) => verdict(10),
  });
  const run = await night.run("--feature", "shout", "--test-command", "sh {files}");
  expect(run.json, run.stderr).toMatchObject({ status: "finished", attempts: { scored: 2 } });
  const [{ objects, docs, test }] = night.notes();
  expect(objects).toContain("echo core");
  expect(objects).not.toMatch(/ORIGINAL|Shouting|shout\.test|\d+ shout\.sh/);
  expect({ docs, test }).toEqual({ docs: "# Guide\n\nUse sh.\n\nBe kind.\n\n", test: null });
  expect(night.calls("review")[0].prompt).toContain("+tr a-z A-Z # ORIGINAL");
  expect(night.store((store) => store.attempts.get(1))).toMatchObject({
    score: 10,
    checks: [{ passed: true }],
  });
  expect(night.store((store) => store.runs.first("command = 'run'").setup.gate)).toBe("same-task");
  expect(night.calls("write")).toEqual([]);
});

test("nothing is spent on a build that fails at HEAD, or to write over another file", async () => {
  const { night, carve } = carving();
  const broken = await carve("--test-command", "echo no compiler; false");
  expect(broken).toMatchObject({
    exitCode: 2,
    json: { error: expect.stringMatching(/no compiler.*--build-command/s) },
  });

  const out = join(night.folder, "mine.json");
  writeFileSync(out, "{}");
  expect((await carve("--out", out)).exitCode).toBe(2);
  expect(readFileSync(out, "utf8")).toBe("{}");
  expect(night.calls()).toEqual([]);
});

test("it warns of a missing build command, and of a features file that is committed", async () => {
  const { night, carve } = carving();
  const out = join(night.repo, "features.json");
  commit(night.repo, "Save carves", { "features.json": '{"features": []}' });
  const { stderr } = await carve("--n", "1", "--out", out);
  expect(stderr).toMatch(/No build command was found.*features.json is committed/s);
  expect(JSON.parse(readFileSync(out, "utf8")).features).toMatchObject([
    { id: "shout", sha: git(night.repo, "rev-parse", "HEAD") },
  ]);
});
