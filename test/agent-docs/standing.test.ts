import { expect, test } from "vitest";
import { withEdits } from "../../src/agent-docs/editing/overlay.js";
import { standings } from "../../src/agent-docs/editing/standing.js";
import { docSet, edit } from "./helpers.js";

const chain = [edit(1, "docs/a.md", "one\n"), edit(2, "docs/a.md", "two\n", { before: "one\n" })];
const standingsWith = (edits, docs) => [...standings(edits, docs).values()];

test.each([
  [null, ["pending", "pending"]],
  ["one\r\n", ["taken", "pending"]],
  ["\ufefftwo", ["taken", "taken"]],
  ["mine\n", ["changed", "changed"]],
])("a chain of two edits against the page %j", (text, expected) => {
  expect(standingsWith(chain, docSet(text === null ? {} : { "docs/a.md": text }))).toEqual(expected);
});

test("an edit of the user's own version does not vouch for the one before it", () => {
  const edits = [chain[0], edit(2, "docs/a.md", null, { before: "mine\n" })];
  expect(standingsWith(edits, docSet({ "docs/a.md": "mine\n" }))).toEqual(["changed", "pending"]);
  expect(standingsWith(edits, {})).toEqual(["changed", "taken"]);
});

test("the index and the import line are not the user's changes", () => {
  const docs = docSet({ "AGENTS.md": "A\n", "CLAUDE.md": "C\n" });
  const edits = [
    edit(3, "AGENTS.md", "A2\n", { before: "A\n" }),
    edit(4, "CLAUDE.md", "C2\n", { before: "C\n" }),
  ];
  expect(standingsWith(edits, withEdits(docs, chain))).toEqual(["pending", "pending"]);
  expect(standingsWith(edits, withEdits(docs, [...chain, ...edits]))).toEqual(["taken", "taken"]);
});

test("an edit is taken though the page's encoding lacks one of its characters", () => {
  const edits = [edit(1, "docs/a.md", "é → e\n", { before: "é\n" })];
  const docs = docSet({ "docs/a.md": Buffer.from("é\n", "latin1") });
  expect(standingsWith(edits, withEdits(docs, edits))).toEqual(["taken"]);
});
