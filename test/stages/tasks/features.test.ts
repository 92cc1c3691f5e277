import { expect, test } from "vitest";
import { readReply } from "../../../src/agents/reply.js";
import { detectBuildCommands } from "../../../src/stages/tasks/features/build-commands.js";
import { censorDocs } from "../../../src/stages/tasks/features/censor.js";
import {
  addFinds,
  looseFindReplySchema,
  readRemoveReply,
} from "../../../src/stages/tasks/features/replies.js";
import { openRepository } from "../../../src/workspace/repository.js";
import { featureRepo } from "../../helpers/cli.js";
import { git, makeRepo } from "../../helpers/repo.js";
import { jsonFile, loadAll, sourceFor } from "./helpers.js";

test("a features file gives tasks whose real diff reverses the removal", async () => {
  const repo = featureRepo(1);
  const sha = git(repo, "rev-parse", "HEAD");
  const one = { id: "one", prompt: "Add one", sha, patch: `${git(repo, "diff", "HEAD", "HEAD^")}\n` };
  const features = jsonFile({ features: [one, { ...one, id: "lost", sha: "a".repeat(40) }] });

  const source = await sourceFor(repo, { features });
  expect(source).toMatchObject({ answerFiles: [features], notices: [expect.stringContaining("lost")] });
  expect(await loadAll(source)).toMatchObject({
    one: {
      base: { commit: sha, carve: one.patch },
      realDiff: `${git(repo, "diff", "HEAD^", "HEAD")}\n`,
      solution: { sha, paths: ["src/f1.js"] },
    },
  });
  await expect(sourceFor(repo, { features, feature: "two" })).rejects.toThrow("one of: one, lost");
  await expect(sourceFor(repo, { features, feature: "lost" })).rejects.toThrow("carve again");
  await expect(sourceFor(repo, { feature: "one" })).rejects.toThrow("Run 'nightschool carve' first");
  await expect(sourceFor(repo, { features: jsonFile({ features: [one, one] }) })).rejects.toThrow(
    /features\[1\]\.id: .*twice/,
  );
});

test("today's docs lose what the carve took out, also after they were edited", () => {
  const file = (text) => ({ kind: "file", base64: Buffer.from(text).toString("base64") }) as const;
  const pages = [
    { path: "a.md", whole: "Formats\nJSON and CSV\nEnd\n", carved: "Formats\nJSON\nEnd\n" },
    { path: "b.md", whole: "One\nCSV\nTwo\n", carved: "One\nTwo\n" },
    { path: "csv.md", whole: "CSV\n", carved: null },
  ];
  const today = {
    "a.md": file("Néw\nFormats\nJSON and CSV\nEnd\n"),
    "b.md": file("Uno\nCSV\nDos\n"),
    "csv.md": file("CSV\n"),
    "c.md": file("See `./src/csv.js`.\nSee src/csv.json\nSee lib/src/csv.js\nRead [it](csv.md)\n"),
  };
  expect(censorDocs(today, pages, ["src/csv.js", "csv.md"])).toEqual({
    "a.md": file("Néw\nFormats\nJSON\nEnd\n"),
    "b.md": file("Uno\nDos\n"),
    "csv.md": { kind: "absent" },
    "c.md": file("See src/csv.json\nSee lib/src/csv.js\n"),
  });
});

test("replies are read leniently, and each feature gets an id of its own", () => {
  const candidates = [
    { title: "CSV export!", prompt: "A", files: "a.js" },
    { id: "csv-export", description: "B", files: 3 },
    { prompt: "Add $(x)" },
    { id: "mute" },
    { id: "old", prompt: "C" },
  ];
  const read = readReply(`Here: ${JSON.stringify({ candidates })}`, looseFindReplySchema);
  const old = { id: "old", prompt: "Old", files: [] };
  expect(addFinds([old], read.ok ? read.value : [])).toEqual([
    old,
    { id: "csv-export", prompt: "A", files: ["a.js"] },
    { id: "csv-export-2", prompt: "B", files: [] },
    { id: "add-x", prompt: "Add $(x)", files: [] },
  ]);
  expect(readReply('{"features": [{"id": "a"}]}', looseFindReplySchema).ok).toBe(false);
  expect(readReply("{}", looseFindReplySchema).ok).toBe(false);
  expect(readRemoveReply('{"skip": "Too deep"} and {}')).toEqual({ skip: "Too deep" });
});

test.each([
  [
    { "package.json": '{"scripts": {"test": "x", "build": "y"}}', "pnpm-lock.yaml": "" },
    ["pnpm run build", "pnpm run test"],
  ],
  [{ "package.json": '{"scripts": {"test": "echo no test specified"}}', "go.mod": "" }, ["go vet ./..."]],
  [{ "package.json": "{" }, []],
])("the build commands of %j", async (files, commands) => {
  expect(await detectBuildCommands(await openRepository(makeRepo(files)))).toEqual(commands);
});
