import { readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { UsageError } from "../../src/support/errors.js";
import { packBase, unpackBase } from "../../src/workspace/bundle.js";
import { commit, git, makeRepo, tempDir } from "../helpers/repo.js";
import { contentsOf, headOf, prepareHead, read, sh, startWorkspaces } from "./setup.js";

/** All that an agent could dig out: every object, reachable or not, and every file and link in and beside `dir`. */
function everythingIn(dir) {
  const objects = git(dir, "cat-file", "--batch-all-objects", "--batch");
  return objects + JSON.stringify([contentsOf(dirname(dir)), contentsOf(join(dir, ".git"))]);
}

function repoWithFuture() {
  const repo = makeRepo({ "app.js": "shared line\n".repeat(200) });
  const parent = commit(repo, "The parent", { "past.js": "PAST" });
  git(repo, "checkout", "-qb", "side");
  const side = commit(repo, "FUTURE side", { "side.js": "FUTURE" });
  git(repo, "checkout", "-q", "main");
  // Once packed, the parent's app.js is stored as a delta against this one.
  const answer = commit(repo, "FUTURE answer", { "app.js": `${"shared line\n".repeat(200)}FUTURE\n` });
  sh(repo, "git config user.name T; git config user.email t@example.invalid; git remote add origin /FUTURE");
  sh(
    repo,
    `git tag -am FUTURE v1 ${parent}; git notes add -m FUTURE ${parent}; echo FUTURE > past.js; git stash -q`,
  );
  sh(repo, `git repack -qadb; git commit-graph write --reachable; git replace ${parent} ${answer}`);
  return { repo, parent, secrets: ["FUTURE", answer.slice(0, 12), side.slice(0, 12), repo] };
}

async function viaWorker(base) {
  return unpackBase(await packBase(base), join(tempDir(), "base"));
}

describe.each([
  ["on this machine", async (base) => base],
  ["on a worker", viaWorker],
])("%s", (_name, deliver) => {
  test("a workspace holds the parent and its past, and nothing later", async () => {
    const { repo, parent, secrets } = repoWithFuture();
    const base = await deliver({ repo, commit: parent });
    const { dir } = await (await (await startWorkspaces()).prepare(base)).open({});

    expect(git(dir, "rev-parse", "HEAD")).toBe(parent);
    expect(git(dir, "log", "--format=%s")).toBe("The parent\nStart");
    expect(sh(dir, "git fsck --unreachable; git reflog --all; git status --porcelain")).toBe("");
    expect(Object.keys(contentsOf(join(dir, ".git"))).join()).not.toMatch(/FETCH_HEAD|alternates|logs/);
    const found = everythingIn(dir);
    expect(found).toContain("The parent");
    for (const secret of secrets) {
      expect(everythingIn(repo) + repo).toContain(secret);
      expect(found).not.toContain(secret);
    }
  });

  test("carved code is in no object", async () => {
    const repo = makeRepo({
      ".gitattributes": "*.bat eol=crlf\n",
      "feature.js": "CARVED",
      "run.bat": "a\nCARVED\n",
    });
    const original = commit(repo, "Add CARVED", { "old.txt": Buffer.from("\xe9\nCARVED\n", "latin1") });
    const carver = await (await prepareHead(repo)).open({});
    sh(carver.dir, "rm feature.js; printf 'a\\r\\n' > run.bat; printf '\\351\\n' > old.txt");
    const carve = readFileSync((await carver.captureChange()).patchFile, "utf8");
    const sourceBefore = contentsOf(join(repo, ".git"));

    const base = await deliver(headOf(repo, { carve }));
    const { dir } = await (await (await startWorkspaces()).prepare(base)).open({});
    expect(contentsOf(dir)).toEqual(contentsOf(carver.dir));
    expect(sh(dir, "git rev-list --count --all; git status --porcelain")).toBe("1");
    for (const secret of ["CARVED", "feature.js", original, repo])
      expect(everythingIn(dir)).not.toContain(secret);
    expect(contentsOf(join(repo, ".git"))).toEqual(sourceBefore);
  });
});

test("a plain git diff is a carve, and one that does not fit is refused", async () => {
  const repo = makeRepo({ "app.js": "keep\ngo\n" });
  const carve = `${sh(repo, "echo keep > app.js; git diff")}\n`;
  expect(read((await (await prepareHead(repo, { carve })).open({})).dir, "app.js")).toBe("keep\n");
  await expect(prepareHead(repo, { carve: carve.replace("-go", "-gone") })).rejects.toThrow(UsageError);
});

test("history is bounded, whole across merges, and may come from a shallow clone", async () => {
  const repo = makeRepo();
  sh(repo, "git config user.name T; git config user.email t@example.invalid; git branch old");
  sh(repo, "for i in $(seq 40); do git commit -q --allow-empty -m $i; done; git checkout -q old");
  commit(repo, "Side", { side: "x" });
  sh(repo, "git checkout -q main; git merge -q --no-edit old");
  const shallow = join(tempDir(), "shallow");
  git(repo, "clone", "-q", "--depth=2", `file://${repo}`, shallow);
  for (const source of [repo, shallow]) {
    const { dir } = await (await prepareHead(source)).open({});
    expect(git(dir, "fsck")).toBe("");
    expect(Number(git(dir, "rev-list", "--count", "HEAD"))).toSatisfy((amount) => amount >= 3 && amount < 30);
  }
});

test("a SHA-256 repository works", async () => {
  const repo = tempDir();
  git(repo, "init", "-q", "--object-format=sha256");
  commit(repo, "Start", { a: "a" });
  const workspace = await (await prepareHead(repo)).open({});
  sh(workspace.dir, "echo b > a");
  expect((await workspace.captureChange()).files).toEqual(["a"]);
  expect(statSync(join(workspace.dir, "a")).nlink).toBe(1);
});

test("a damaged bundle is refused", async () => {
  const bytes = await packBase(headOf(makeRepo()));
  await expect(unpackBase(bytes.subarray(5), tempDir())).rejects.toThrow("damaged");
  await expect(unpackBase(bytes.subarray(0, -30), tempDir())).rejects.toThrow("index-pack");
});
