import { expect, onTestFinished, test } from "vitest";
import { CorrectionLessons } from "../../../src/stages/day/lessons.js";
import { tempDir } from "../../helpers/repo.js";
import { addEdit, addRound, addRun, storeIn } from "../report/stores.js";

test("a written lesson that the guards left out goes through them again, and one that they took does not", () => {
  const store = storeIn(tempDir());
  onTestFinished(() => store.close());
  const lesson = { path: "docs/money.md", summary: "Money", content: "Cents.", appliesTo: [], reasoning: "" };
  const memo = store.memos.proposals("author", "first");
  store.memos.correctionAuthor("cents").set("author");
  const admittedAfterwards = () => {
    memo.set({ proposals: [lesson], admitted: 1, refusals: [] });
    new CorrectionLessons({ store }).bringBack({ topic: "cents", rules: [], conversations: [] });
    return memo.get().admitted;
  };
  expect(admittedAfterwards()).toBe(0);
  const run = addRun(store);
  addEdit(store, run, addRound(store, run, [5]), {
    ...lesson,
    survey: { commit: "a", commits: [], conversations: 2 },
  });
  expect(admittedAfterwards()).toBe(1);
});
