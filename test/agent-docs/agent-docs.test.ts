import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { listPages, pageText, readAgentDocs, withoutDocs } from "../../src/agent-docs/loading/agent-docs.js";
import { openRepository } from "../../src/workspace/repository.js";
import { commit, makeRepo, tempDir, writeFiles } from "../helpers/repo.js";
import { docSet, SAVED_AS } from "./helpers.js";

/** Commits the work tree, and requires that both sources give the same docs. */
async function read(dir: string) {
  commit(dir, "Docs", {});
  const repo = await openRepository(dir);
  const docs = await readAgentDocs(repo, "work-tree");
  expect(await readAgentDocs(repo, { ref: "HEAD" })).toEqual(docs);
  return docs;
}

const pathsOf = (docs) => listPages(docs).map(({ path }) => path);

test("follows every kind of link and import, and no user doc, code or quoted link", async () => {
  const linked = [
    "docs/a.md",
    "docs/ref.md",
    "docs/é b.md",
    "docs/imported.md",
    "guide/deep.md",
    "docs/release-process.md",
  ];
  const left = [
    "CHANGELOG.md",
    "pkg/README.md",
    "docs/releases/1.2.md",
    "docs/RELEASE_NOTES.md",
    "HISTORY.md",
    "src/a.ts",
  ];
  const dir = makeRepo({
    ...Object.fromEntries([...linked, ...left, "docs/quoted.md"].map((path) => [path, "text\n"])),
    "AGENTS.md": [
      "[a](./docs/a.md#top), [r][ref], [b](docs/%C3%A9%20b.md), [p](docs/release-process.md) and @docs/imported.md.",
      ...left.map((path) => `[x](${path})`),
      "[gone](docs/gone.md) [out](../out.md) [web](https://example.invalid/docs/quoted.md) `@docs/quoted.md`",
      "```\n[q](docs/quoted.md)\n```",
      "[ref]: /docs/ref.md",
    ].join("\n\n"),
    "docs/a.md": "[deep](../guide/deep.md) [back](../AGENTS.md)\n",
  });
  const docs = await read(dir);
  expect(pathsOf(docs)).toEqual(["AGENTS.md", ...linked.sort()]);
  expect([docs["CLAUDE.md"], docs["GEMINI.md"]]).toEqual([{ kind: "absent" }, { kind: "absent" }]);
});

test("stops after five links in a row", async () => {
  const chain = Array.from({ length: 8 }, (_, n) => [`p${n}.md`, `[next](p${n + 1}.md)`]);
  const docs = await read(makeRepo({ "AGENTS.md": "[first](p0.md)", ...Object.fromEntries(chain) }));
  expect(pathsOf(docs)).toEqual(["AGENTS.md", "p0.md", "p1.md", "p2.md", "p3.md", "p4.md"]);
});

test.each(Object.entries(SAVED_AS))(
  "reads an entry file in another letter case saved as %s",
  async (_name, save) => {
    const text = "# Café\n\n[a](docs/a.md)\n";
    const docs = await read(makeRepo({ "Agents.md": save(text), "docs/a.md": "A\n" }));
    expect(pageText(docs, "AGENTS.md")).toBe(text);
    expect(pathsOf(docs)).toEqual(["Agents.md", "docs/a.md"]);
    expect(docs["AGENTS.md"]).toBeUndefined();
  },
);

test("keeps symlinks that stay inside, as relative links, and reads none that leave or loop", async () => {
  const dir = makeRepo({
    "ai/main.md": "[a](a.md) [out](out.md) [log](log.md) [loop](loop.md)\n",
    "ai/a.md": "A\n",
    "CHANGELOG.md": "x",
  });
  const outside = tempDir();
  writeFiles(outside, { "private.md": "private\n" });
  symlinkSync(join(dir, "ai/main.md"), join(dir, "AGENTS.md"));
  symlinkSync("./AGENTS.md", join(dir, "CLAUDE.md"));
  symlinkSync(join(outside, "private.md"), join(dir, "GEMINI.md"));
  symlinkSync(join(outside, "private.md"), join(dir, "ai/out.md"));
  symlinkSync("../CHANGELOG.md", join(dir, "ai/log.md"));
  symlinkSync("loop.md", join(dir, "ai/loop.md"));
  const docs = await read(dir);
  expect(docs).toMatchObject({
    "AGENTS.md": { kind: "link", target: "ai/main.md" },
    "CLAUDE.md": { kind: "link", target: "./AGENTS.md" },
    "GEMINI.md": { kind: "absent" },
  });
  expect(pathsOf(docs)).toEqual(["ai/main.md", "ai/a.md"]);
  expect(pageText(docs, "CLAUDE.md")).toContain("[a](a.md)");
});

test("reads uncommitted text from the work tree only, and unlinked pages on request", async () => {
  const dir = makeRepo({ "AGENTS.md": "old\n", "docs/lone.md": "lone\n" });
  writeFiles(dir, { "AGENTS.md": "new\n" });
  const repo = await openRepository(dir);
  expect(pageText(await readAgentDocs(repo, { ref: "main" }), "AGENTS.md")).toBe("old\n");
  expect(listPages(await readAgentDocs(repo, "work-tree", ["docs/lone.md", "docs/none.md"]))).toEqual([
    { path: "AGENTS.md", text: "new\n" },
    { path: "docs/lone.md", text: "lone\n" },
  ]);
  await expect(readAgentDocs(repo, { ref: "nope" })).rejects.toThrow('"nope" is not a commit');
});

test("withoutDocs hides every path of every set", () => {
  expect(withoutDocs(docSet({ "a.md": "" }), docSet({ "b.md": { link: "a.md" } }))).toEqual({
    "a.md": { kind: "absent" },
    "b.md": { kind: "absent" },
  });
});

test.each(
  [
    ["AGENTS.md", "- A rule.\n".repeat(110_000), /AGENTS.md is larger than 1 MB/],
    ["opencode.json", "[".repeat(100_000), /opencode.json is nested too deeply/],
    [
      "opencode.json",
      JSON.stringify({ instructions: Array(301).fill("*.md") }),
      /opencode.json names over 300/,
    ],
  ].map(([path, text, error]) => ({ path, text, error })),
)("$path past a limit is refused by name", async ({ path, text, error }) => {
  const repo = await openRepository(makeRepo({ [path]: text }));
  await expect(readAgentDocs(repo, "work-tree")).rejects.toThrow(error);
});
