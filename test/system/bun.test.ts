import { existsSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { lockHome } from "../../src/store/lock.js";
import { git, makeRepo, tempDir } from "../helpers/repo.js";
import { goodNight, storeIn } from "../stages/report/stores.js";
import { install, installBun, packed, runner } from "./package/install.js";

test("the installed package runs the demo under Bun, and each runtime opens the other's store", {
  timeout: 1_200_000,
}, async () => {
  const program = realpathSync(await install(await packed()));
  const bun = runner(await installBun(), program);
  const node = runner(process.execPath, program);

  const demo = await bun("demo", "--home", join(tempDir(), "demo"));
  expect(demo).toMatchObject({ status: "finished", simulated: true, attempts: { unscored: 0 } });
  expect(demo.edits.kept).toBeGreaterThan(0);
  expect(existsSync(demo.html)).toBe(true);

  const inDemo = ["--repo", demo.repo, "--home", demo.home];
  expect(await node("report", ...inDemo)).toMatchObject({ attempts: demo.attempts, edits: demo.edits });
  expect((await node("apply", ...inDemo)).applied).toHaveLength(demo.edits.kept);
  expect((await bun("forget", ...inDemo)).forgotten).toHaveLength(demo.edits.kept);
  expect(git(demo.repo, "status", "--porcelain")).toBe("");

  const repo = makeRepo();
  const store = storeIn(join(repo, ".nightschool"));
  goodNight(store);
  store.close();
  const results = ["export", "--format", "tsv", "--repo", repo];
  const underBun = await bun(...results);
  expect(underBun.records).toBe(28);
  expect(underBun).toEqual(await node(...results));

  const unlock = lockHome(store.home);
  const { findings } = await bun("doctor", "--repo", repo, "--agent", "true", "--no-probe").finally(unlock);
  expect(findings.map(({ message }) => message)).toContain("A run is using it now.");
});
