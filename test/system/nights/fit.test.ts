import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { generateRepository } from "../../../src/commands/demo/generate.js";
import { scriptedNight } from "../../helpers/cli.js";
import { custom, customRepo } from "../../helpers/custom.js";
import { tempDir } from "../../helpers/repo.js";

/** Every feature takes 12 lines of source and 12 of tests. */
async function sizedRepo(features: number, files = {}) {
  const repo = join(tempDir(), "repo");
  const lines = (name: string) =>
    Array.from({ length: 12 }, (_, n) => `const ${name}_${n} = ${n};\n`).join("");
  const commits = Array.from({ length: features }, (_, at) => ({
    message: `Add feature ${at + 1}`,
    files: { [`src/f${at + 1}.js`]: lines(`f${at}`), [`test/f${at + 1}.test.js`]: lines(`t${at}`) },
  }));
  await generateRepository(repo, [
    { message: "Start", files: { "README.md": "# App\n", ...files } },
    ...commits,
  ]);
  return repo;
}

/** It always scores 10, and writes as many lines as AGENTS.md says, or twice the maintainers'. */
const wordy = {
  review: ({ verdict }) => verdict(10),
  agent: ({ read, write }) => {
    const [, source = 24, tests = 24] =
      /(\d+) lines of source and (\d+) of tests/.exec(read("AGENTS.md")) ?? [];
    const lines = (amount) =>
      Array.from({ length: Number(amount) }, (_, n) => `const own${n} = ${n};\n`).join("");
    write("src/work.js", lines(source));
    write("test/work.test.js", lines(tests));
  },
};
const edits = (night) => night.store((store) => store.edits.where("state <> 'refused' ORDER BY id"));

test("a page that overshoots is dropped, and its revision is kept, beside an AGENTS.md over the size limit", async () => {
  const long = Array.from({ length: 260 }, (_, n) => `- Rule number ${n} holds.\n`).join("");
  const night = scriptedNight(await sizedRepo(26, { "AGENTS.md": `# App\n\n${long}` }), {
    ...wordy,
    write: ({ page, prompt }) => {
      const tests = prompt.includes("It cut tests to 25%") ? 12 : 3;
      return { edits: [page("docs/any.md", `- Write 12 lines of source and ${tests} of tests.\n`)] };
    },
  });
  const { json } = await night.run("--commits", "26", "--parallelism", "2");

  const [first, second] = edits(night);
  expect(first).toMatchObject({ origin: "patterns", state: "rejected", path: "AGENTS.md" });
  expect(second).toMatchObject({ origin: "revision", state: "kept", replaces: first.id });
  expect(night.calls("write").map(({ prompt }) => prompt.match(/<case /g).length >= 6)).toEqual([true, true]);
  // No version was tried on a task that it was written from, or on an earlier one.
  for (const { id, sourceTasks } of [first, second]) {
    const tried = night.store((store) => store.rounds.varying(id).map(({ taskId }) => taskId));
    expect(tried.filter((task) => sourceTasks.includes(task))).toEqual([]);
  }
  expect(readFileSync(json.report, "utf8")).toMatch(
    /Changes were 2\.0 times the size of yours.*they are 1\.0 times/,
  );
  await night.cli("apply");
  const applied = readFileSync(join(night.repo, "AGENTS.md"), "utf8");
  expect(applied).toContain(long);
  expect(applied.match(/lines of source and \d+/g)).toEqual(["lines of source and 12"]);
});

test("a kept page that half works is revised, and the new version is tried against it", async () => {
  const night = scriptedNight(await sizedRepo(30), {
    ...wordy,
    write: ({ page, nth }) => {
      const lines = nth("write") === 1 ? 19 : 12;
      return { edits: [page("AGENTS.md", `- Write ${lines} lines of source and ${lines} of tests.\n`)] };
    },
  });
  await night.run("--commits", "30", "--parallelism", "2");
  expect(edits(night)).toMatchObject([
    { state: "retired", cause: "superseded" },
    { state: "kept", keptOn: { size: { with: { all: 1 }, without: { all: expect.closeTo(19 / 12) } } } },
  ]);
});

test("with --fit-weight 0, size costs nothing and no writer is paid", async () => {
  const night = scriptedNight(await sizedRepo(10), wordy);
  const { json } = await night.run("--commits", "10", "--fit-weight", "0");
  expect(json.outcome.kind).toBe("already-good");
  expect(night.calls("write")).toEqual([]);
});

test("it is recorded whether an attempt's own tests fail without its change", async () => {
  const repo = join(tempDir(), "repo");
  await generateRepository(repo, [
    { message: "Start", files: { "src/a.js": "" } },
    {
      message: "Add feature 1",
      files: {
        "src/a.js": "exports.a = 1;\n",
        "test/a.test.js": "process.exit(require('../src/a.js').a ? 0 : 1);\n",
      },
    },
  ]);
  const night = scriptedNight(repo, {
    agent: ({ write, nth }) => {
      write("src/a.js", "exports.a = 2;\n");
      write(
        "test/own.test.js",
        nth("agent") === 1 ? "process.exit(require('../src/a.js').a ? 0 : 1);\n" : "1;\n",
      );
    },
  });
  await night.run("--test-command", `${process.execPath} {files}`);
  const recorded = night.store((store) => store.attempts.where("1").map(({ ownTestsFail }) => ownTestsFail));
  expect(recorded.sort()).toEqual([false, true]);
});

test("a review that leaves an item open is sent back, and is unscored if it stays so", async () => {
  const night = scriptedNight(await customRepo(1), {
    checklist: custom.checklist,
    review: ({ verdict }) => ({ ...verdict(10), checklist: [{ id: "works", met: true }] }),
  });
  const { json } = await night.run();
  expect(json.attempts).toEqual({ scored: 0, unscored: 2 });
  expect(night.calls("review").at(-1).prompt).toContain('No answer for "noted"');
});
