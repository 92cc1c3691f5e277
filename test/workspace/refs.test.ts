import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packBase, unpackBase } from "../../src/workspace/bundle.js";
import { commit, git, makeRepo, tempDir } from "../helpers/repo.js";
import { headOf, prepareHead, sh, startWorkspaces } from "./setup.js";

function addCommits(repo, amount) {
  const one = "commit refs/heads/main\\ncommitter T <t@example.invalid> 2000000000 +0000\\ndata 0\\n";
  sh(
    repo,
    `{ printf '${one}from main^0\\n'; for i in $(seq 2 ${amount}); do printf '${one}'; done; } | git fast-import`,
  );
}

const DESCRIBE = "git describe; git describe --tags; git describe --tags --match 'api@*'";

test("git describes a workspace as it does the checkout, on a worker too, and knows no later tag", async () => {
  const repo = makeRepo();
  git(repo, "tag", "-am", "Release", "v1.0.0");
  addCommits(repo, 30);
  git(repo, "tag", "api@2.0");
  addCommits(repo, 25);
  git(repo, "tag", "v1.1.0");
  git(repo, "tag", "before-the-export-fix");
  addCommits(repo, 2);
  git(repo, "tag", "-d", "before-the-export-fix");
  const [base, expected] = [headOf(repo), sh(repo, DESCRIBE)];
  git(repo, "tag", "before-the-export-fix");
  commit(repo, "Later", {});
  git(repo, "tag", "-am", "Release", "v9.0.0");

  const workspaces = await startWorkspaces();
  for (const one of [base, await unpackBase(await packBase(base), join(tempDir(), "base"))]) {
    const { dir } = await (await workspaces.prepare(one)).open({});
    expect(sh(dir, DESCRIBE)).toBe(expected);
    expect(sh(dir, "git tag; git fsck --unreachable")).toBe("api@2.0\nv1.0.0\nv1.1.0");
  }
});

test("a tag beyond the history that a workspace holds still names the version", async () => {
  const repo = makeRepo();
  git(repo, "tag", "-am", "Release", "v1.0.0");
  addCommits(repo, 250);
  for (const more of [{}, { carve: "" }]) {
    const { dir } = await (await prepareHead(repo, more)).open({});
    expect(git(dir, "describe", "--abbrev=0")).toBe("v1.0.0");
    expect(Number(git(dir, "rev-list", "--count", "--all"))).toBeLessThan(30);
  }
});

test("origin can be named and fetched, and leads to the task's own commit", async () => {
  const source = makeRepo();
  git(source, "branch", "-m", "develop");
  const repo = join(tempDir(), "clone");
  git(source, "clone", "-q", source, repo);
  const base = headOf(repo);
  commit(source, "Later", {});
  git(repo, "pull", "-q");

  const { dir } = await (await (await startWorkspaces()).prepare(base)).open({});
  commit(dir, "The agent's", {});
  expect(git(dir, "remote", "get-url", "origin")).toBe("git@origin.invalid:workspace/repo.git");
  sh(dir, "git fetch --prune --tags origin; git fetch origin develop");
  const tips = git(dir, "rev-parse", "origin/HEAD", "origin/develop", "@{upstream}", "FETCH_HEAD");
  expect(new Set(tips.split("\n"))).toEqual(new Set([base.commit]));
  expect(() => git(dir, "push")).toThrow("takes no pushes");
});

test("the download caches of the project's own languages are made, and no others", async () => {
  const HOME = tempDir();
  const repo = makeRepo({ "go.mod": "", "core/Cargo.toml": "" });
  await (await startWorkspaces({ env: { HOME } })).prepare(headOf(repo));
  const caches = ["go/pkg/mod", ".cargo/registry", ".cargo/.package-cache", ".m2", ".gradle"];
  expect(caches.filter((path) => existsSync(join(HOME, path)))).toEqual(caches.slice(0, 3));
});

test("a submodule comes from the checkout, at its pinned commit and with no later one", async () => {
  const lib = makeRepo({ "lib.c": "old" });
  const repo = makeRepo();
  git(repo, "-c", "protocol.file.allow=always", "submodule", "add", "-q", lib, "lib");
  commit(repo, "Pin", {});
  const later = commit(join(repo, "lib"), "Later", { "lib.c": "new" });

  const task = await prepareHead(repo, { initCommand: "git submodule update --init" });
  const workspace = await task.open({});
  expect(task.notes).toEqual([]);
  expect(sh(workspace.dir, "cat lib/lib.c; git status --porcelain")).toBe("old");
  expect(git(join(workspace.dir, "lib"), "cat-file", "--batch-all-objects", "--batch-check")).not.toContain(
    later,
  );
  sh(workspace.dir, "echo x > lib/lib.c; echo x > own.c");
  expect((await workspace.captureChange()).files).toEqual(["own.c"]);

  git(repo, "update-index", "--cacheinfo", `160000,${"a1".repeat(20)},lib`);
  git(repo, "commit", "-qm", "Pin what the checkout lacks");
  expect((await prepareHead(repo)).notes.join()).toContain("lack the content of 1 submodule");
});
