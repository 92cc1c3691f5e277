import { describe, expect, test } from "vitest";
import { hasUnexplainedFault, itemsAbout } from "../../../src/stages/checklist/about.js";
import { sortItems } from "../../../src/stages/checklist/fair.js";
import { checklistReplySchema, itemsOf } from "../../../src/stages/checklist/reply.js";
import { marksOf, scoreParts, totalOf } from "../../../src/stages/reviews/score.js";
import { commit, git, makeRepo } from "../../helpers/repo.js";

const item = (id: string, text: string, more = {}) => ({
  id,
  text,
  asked: false,
  weight: 2,
  evidence: "",
  files: [],
  ...more,
});
const ITEMS = [
  item("works", "The rule no longer reports custom properties.", { asked: true, weight: 3 }),
  item("changeset", "A changeset in .changeset/ describes the fix.", { files: [".changeset/"] }),
  item("tests", "The rule's tests gain an accept case.", { weight: 1 }),
];
const review = (answers, more = {}) => ({
  overallScore: 10,
  checklist: Object.entries(answers).map(([id, met]) => ({ id, met, why: "" })),
  ...more,
});
const scoreOf = (reply, changed = [".changeset/a.md"]) =>
  totalOf(
    scoreParts(reply.overallScore, {
      items: ITEMS,
      marks: marksOf(reply, ITEMS, changed),
      checks: null,
      fit: null,
      fitWeight: 0,
    }),
  );
const ALL = { works: true, changeset: true, tests: true };

describe("the score", () => {
  test.each([
    ["all is met", review(ALL), 10],
    ["a custom is missed", review({ ...ALL, changeset: false }), 8],
    ["a custom is missed beside another fault", review({ ...ALL, tests: false }, { overallScore: 8 }), 7],
    ["what was asked is missed", review({ ...ALL, works: false }), 7],
    ["the reviewer has already counted that", review({ ...ALL, works: false }, { overallScore: 4 }), 4],
    ["an item is unfair", review({ ...ALL, changeset: null }), 10],
    ["there is unneeded work", review(ALL, { unneeded: ["An option.", " "] }), 9],
    ["there is much of it", review(ALL, { unneeded: ["a", "b", "c", "d", "e"] }), 7],
    ["the review has no checklist", { overallScore: 9, unneeded: ["An option."] }, 9],
    ["it answers only items of its own", review({ constructor: false }), 10],
  ])("when %s", (_when, reply, expected) => expect(scoreOf(reply)).toBe(expected));

  test("code overrules a reviewer who saw a file that was not changed", () => {
    expect(scoreOf(review(ALL), ["lib/rule.js"])).toBe(8);
  });
});

test("an item needs the real change to meet it, and a custom needs evidence from before", async () => {
  const repo = makeRepo({ "CHANGES.md": "", "lib/a.js": "" });
  const parent = git(repo, "rev-parse", "HEAD");
  const own = commit(repo, "Add b", { "CHANGES.md": "b\n", "lib/b.js": "" });
  const reply = checklistReplySchema.parse({
    items: [
      { id: 1, text: "asked", asked: true, weight: 3 },
      { id: 1, text: "same id", asked: true, weight: 3 },
      item("by path", "x", { evidence: "See CHANGES.md", files: ["CHANGES.md"] }),
      item("by commit", "x", { evidence: [parent] }),
      item("not met", "x", { evidence: "CHANGES.md", files: ["docs/**"] }),
      item("no evidence", "x"),
      item("own commit", "x", { evidence: `${own} does` }),
      item("own file", "x", { evidence: "lib/b.js" }),
    ],
  });
  const { fair } = await sortItems(itemsOf(reply), { repo, commit: parent }, ["CHANGES.md", "lib/b.js"]);
  expect(fair.map(({ id }) => id)).toEqual(["1", "by path", "by commit"]);
});

describe("what a lesson is about", () => {
  const lesson = (content: string | null, about: string[] | null = null) => ({
    before: null,
    content,
    summary: "",
    about,
  });

  test.each([
    [lesson("…", ["A new changeset file is in .changeset/."]), ["changeset"]],
    [
      lesson("…", ["The rule's tests have accept and reject cases.", "There is a changeset."]),
      ["tests", "changeset"],
    ],
    [lesson("…", ["The types in index.d.ts list the option."]), []],
    [lesson("Describe every fix in a changeset, under .changeset/."), ["changeset"]],
    [lesson("Think before typing."), ["changeset", "tests"]],
    [lesson(null), []],
  ])("%j", (given, expected) => expect(itemsAbout(given, ITEMS)).toEqual(expected));

  test("a lesson and an item that name the same file match, with no word in common", () => {
    const items = [item("note", "Releases mention units.", { asked: false, files: [".changes/*.md"] })];
    const about = (claim) => itemsAbout(lesson("…", [claim]), items);
    expect(about("Anything that users will notice brings its own .changes/<name>.md along.")).toEqual([
      "note",
    ]);
    expect(about("Anything that users will notice is listed in news/<name>.md.")).toEqual([]);
    items.push(item("other", "Old ones under `.changes/` stay.", { asked: false }));
    expect(about("Anything that users will notice brings its own .changes/<name>.md along.")).toEqual([]);
  });

  test("only a lesson that speaks of a miss spares the writer", () => {
    const attempts = [{ score: 8, marks: { met: { changeset: 0 }, unneeded: [] } }];
    expect(hasUnexplainedFault(attempts, ITEMS, [lesson("…", ["There is a changeset."])])).toBe(false);
    expect(hasUnexplainedFault(attempts, ITEMS, [lesson("Think before typing.")])).toBe(true);
  });
});
