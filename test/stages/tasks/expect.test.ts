import { expect, test } from "vitest";
import { mostSubstantialFirst } from "../../../src/stages/tasks/agenda.js";
import { pendingCandidates } from "../../../src/stages/tasks/pending.js";
import { homeAt } from "../../../src/store/home.js";
import { peekStore } from "../../../src/store/store.js";
import { addFeature, featureRepo, scriptedNight } from "../../helpers/cli.js";
import { git } from "../../helpers/repo.js";
import { sourceFor } from "./helpers.js";

test("an expectation is judged unseen by the agent, and its case is replayed when the docs change", async () => {
  const night = scriptedNight(featureRepo(1), {
    review: (kit) => ({ ...kit.verdict(10), checklist: [{ id: "expect-1", met: false, why: "None." }] }),
  });
  const { repo } = night;
  const typedAt = git(repo, "rev-parse", "HEAD");
  await night.run("--prompt", "Add search", "--expect", "adds a docs page, in English");
  expect(night.calls("review")[0].prompt).toContain("adds a docs page, in English");
  expect(night.calls("agent")[0].prompt).not.toContain("docs page");
  expect(night.store((store) => store.attempts.where("1")[0])).toMatchObject({
    score: 7,
    marks: { met: { "expect-1": 0 } },
  });

  addFeature(repo, 2);
  const source = await sourceFor(repo);
  const [first] = await mostSubstantialFirst(source, source.candidates);
  expect(await first.load()).toMatchObject({
    prompt: "Add search",
    base: { commit: typedAt },
    told: [{ id: "expect-1" }],
  });
  const store = peekStore(homeAt(`${repo}/.nightschool`));
  const isPending = async (isCurrent) =>
    (await pendingCandidates(store, source, night.spec(), () => isCurrent)).includes(first);
  expect([await isPending(true), await isPending(false)]).toEqual([false, true]);
  store.close();
});

test("an expectation needs a prompt, and has a limit", async () => {
  const night = scriptedNight(featureRepo(0));
  expect((await night.run("--expect", "adds a page")).stderr).toContain("--prompt");
  await expect(sourceFor(night.repo, { prompt: "x", expect: "y".repeat(1001) })).rejects.toThrow(
    /1000 characters/,
  );
});
