import { existsSync, readdirSync, readFileSync, readlinkSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { clean, workspaceRoots } from "../../src/workspace/folders.js";
import { waitFor } from "../helpers/cli.js";
import { commit, git, makeRepo, tempDir } from "../helpers/repo.js";
import { headOf, read, sh, startWorkspaces } from "./setup.js";

const manifest = (fields = {}) => JSON.stringify({ name: "app", dependencies: { dep: "1" }, ...fields });
const APP = {
  "package.json": manifest(),
  "package-lock.json": "v1",
  "src.js": "one",
  ".gitignore": "dist\n",
};

/** Stands in for npm: counts installs, writes down its own path, and has a dependency that reads the project. */
function fakeNpm(extra = "") {
  const bin = tempDir();
  const script = `#!/bin/sh
    case $1 in
      config) grep -qs ignore-scripts=true .npmrc && echo true || echo false ;;
      run) mkdir -p dist node_modules/.cache; cat src.js >> dist/out; cat src.js >> node_modules/.cache/out ;;
      *) echo >> ${bin}/installs; mkdir -p node_modules/dep; cd node_modules/dep
         cp ../../package-lock.json version; cp ../../src.js seen; head -c 100000 /dev/urandom > bulk
         pwd > where; chmod 444 where; ln -s "$PWD/version" link; cd ../..
         if grep -q prepare package.json; then npm run prepare; fi; ${extra} ;;
    esac`;
  writeFileSync(join(bin, "npm"), script, { mode: 0o755 });
  writeFileSync(join(bin, "installs"), "");
  return { env: { PATH: `${bin}:${process.env.PATH}` }, installs: () => read(bin, "installs").length };
}

async function openHead(workspaces, repo, initCommand = "npm ci") {
  const task = await workspaces.prepare(headOf(repo, { initCommand }));
  const workspace = await task.open({});
  await task.dispose();
  return workspace;
}

const cacheEntries = () => readdirSync(join(workspaceRoots()[0], "cache"));

test("packages are reused until a lockfile, a dependency or the command changes", async () => {
  const { env, installs } = fakeNpm();
  const workspaces = await startWorkspaces({ env });
  const repo = makeRepo(APP);
  await openHead(workspaces, repo);
  commit(repo, "Release", {
    "src.js": "two",
    "package.json": manifest({ version: "2.0.0", scripts: { test: "x" } }),
  });
  const reused = await openHead(workspaces, repo);
  expect(installs()).toBe(1);
  expect(read(reused.dir, "node_modules/dep/version")).toBe("v1");
  expect(git(reused.dir, "status", "--porcelain")).toBe("");
  expect((await reused.captureChange()).files).toEqual([]);

  commit(repo, "Update", { "package-lock.json": "v2" });
  expect(read((await openHead(workspaces, repo)).dir, "node_modules/dep/version")).toBe("v2");
  commit(repo, "Depend", { "package.json": manifest({ devDependencies: { other: "1" } }) });
  await openHead(workspaces, repo);
  await openHead(workspaces, repo, "npm ci --omit=dev");
  expect(installs()).toBe(4);
});

test("each copy names its own path, and can change no other copy nor the cache", async () => {
  const workspaces = await startWorkspaces(fakeNpm());
  const repo = makeRepo(APP);
  sh(
    (await openHead(workspaces, repo)).dir,
    "echo spoilt > node_modules/dep/link; echo spoilt >> node_modules/dep/seen",
  );
  const { dir } = await openHead(workspaces, repo);
  expect(read(dir, "node_modules/dep/where")).toBe(`${dir}/node_modules/dep\n`);
  expect(statSync(join(dir, "node_modules/dep/where")).mode & 0o777).toBe(0o444);
  expect(readlinkSync(join(dir, "node_modules/dep/link"))).toBe(`${dir}/node_modules/dep/version`);
  expect(sh(dir, "cat node_modules/dep/version node_modules/dep/seen")).toBe("v1one");
});

test("a path is swapped in a large binary file too, wherever it lies", async () => {
  const initCommand = `head -c ${2 ** 20 + 20} /dev/zero > zeros; { head -c $((${2 ** 20 + 20} - \${#PWD})) zeros; pwd; cat zeros; pwd; } > big`;
  const { dir } = await openHead(await startWorkspaces(), makeRepo(), initCommand);
  expect(readFileSync(join(dir, "big"), "utf8").split(/\0+/)).toEqual(["", `${dir}\n`, `${dir}\n`]);
});

test.each([
  ["a build after the install", "npm ci && npm run build", {}],
  ["the project's prepare script", "npm ci", { scripts: { prepare: "build" } }],
])("%s runs on every commit, on packages that it never touched", async (_name, initCommand, fields) => {
  const { env, installs } = fakeNpm();
  const workspaces = await startWorkspaces({ env });
  const repo = makeRepo({ ...APP, "package.json": manifest(fields) });
  for (const code of ["first", "second"]) {
    commit(repo, code, { "src.js": code });
    const { dir } = await openHead(workspaces, repo, initCommand);
    expect([read(dir, "dist/out"), read(dir, "node_modules/.cache/out")]).toEqual([code, code]);
    expect(read(dir, "node_modules/dep/where")).toBe(`${dir}/node_modules/dep\n`);
    expect(git(dir, "status", "--porcelain")).toBe("");
  }
  expect(installs()).toBe(1);
});

test.each([
  ["a command that is not known to be an install", "true; npm ci", ""],
  ["an install that also writes elsewhere", "npm ci", "mkdir dist; cp src.js dist"],
])("%s runs on every commit", async (_name, initCommand, extra) => {
  const workspaces = await startWorkspaces(fakeNpm(extra));
  const repo = makeRepo(APP);
  await openHead(workspaces, repo, initCommand);
  commit(repo, "Next", { "src.js": "two" });
  expect(read((await openHead(workspaces, repo, initCommand)).dir, "node_modules/dep/seen")).toBe("two");
});

test("packages installed at a later commit, or before a carve, are not reused", async () => {
  const workspaces = await startWorkspaces(fakeNpm());
  const repo = makeRepo(APP);
  const earlier = headOf(repo, { initCommand: "npm ci" });
  const carve = `${sh(repo, "echo carved > src.js; git diff")}\n`;
  commit(repo, "Answer", { "src.js": "FUTURE" });
  await openHead(workspaces, repo);
  const seenIn = async (base) =>
    read((await (await workspaces.prepare(base)).open({})).dir, "node_modules/dep/seen");
  expect(await seenIn(earlier)).toBe("one");
  expect(await seenIn({ ...earlier, carve })).toBe("carved\n");
});

test("a lockfile that the install writes comes with reused packages, and is no change", async () => {
  const { env, installs } = fakeNpm("echo resolved > package-lock.json");
  const workspaces = await startWorkspaces({ env });
  const repo = makeRepo(APP);
  const [, second] = await Promise.all([1, 2].map(() => openHead(workspaces, repo, "npm install")));
  expect(installs()).toBe(1);
  expect(read(second.dir, "package-lock.json")).toBe("resolved\n");
  expect((await second.captureChange()).files).toEqual([]);
});

test("runs share the cache, and clean spares what a live one uses", async () => {
  const { env, installs } = fakeNpm();
  const workDir = tempDir();
  const repo = makeRepo(APP);
  const [first, second] = [await startWorkspaces({ env, workDir }), await startWorkspaces({ env, workDir })];
  await openHead(first, repo);
  const task = await second.prepare(headOf(repo, { initCommand: "npm ci" }));
  await first.close();
  expect(await clean()).toBe(0);
  expect(read((await task.open({})).dir, "node_modules/dep/version")).toBe("v1");
  expect(installs()).toBe(1);

  await second.close();
  expect(await clean()).toBeGreaterThan(100_000);
  expect(cacheEntries()).toEqual([]);
});

test("past its limit, the cache drops what was used longest ago", async () => {
  const { env, installs } = fakeNpm();
  const workspaces = await startWorkspaces({ env, cacheLimitBytes: 300_000 });
  const repo = makeRepo(APP);
  const installsAfter = async (version) => {
    commit(repo, version, { "package-lock.json": version });
    await (await openHead(workspaces, repo)).dispose();
    return installs();
  };
  const counts = [];
  for (const version of ["a", "b", "a", "c", "a", "b"]) counts.push(await installsAfter(version));
  expect(counts).toEqual([1, 2, 2, 3, 3, 4]);
  expect(cacheEntries()).toHaveLength(2);
});

test("an install larger than the limit is used, and not kept", async () => {
  const { dir } = await openHead(
    await startWorkspaces({ ...fakeNpm(), cacheLimitBytes: 1000 }),
    makeRepo(APP),
  );
  expect(read(dir, "node_modules/dep/where")).toBe(`${dir}/node_modules/dep\n`);
  expect(existsSync(join(workspaceRoots()[0], "cache"))).toBe(false);
});

test("the packages of a subfolder are reused, and scripts stay off where the settings say so", async () => {
  const { env, installs } = fakeNpm();
  const workspaces = await startWorkspaces({ env });
  const web = {
    ...APP,
    "package.json": manifest({ scripts: { prepare: "build" } }),
    ".npmrc": "ignore-scripts=true",
  };
  const repo = makeRepo(
    Object.fromEntries(Object.entries(web).map(([path, text]) => [`apps/web/${path}`, text])),
  );
  await openHead(workspaces, repo, "cd apps/web && npm ci");
  const { dir } = await openHead(workspaces, repo, "cd apps/web && npm ci");
  expect(installs()).toBe(1);
  expect(read(dir, "apps/web/node_modules/dep/where")).toBe(`${dir}/apps/web/node_modules/dep\n`);
  expect(existsSync(join(dir, "apps/web/dist"))).toBe(false);
});

test("Cargo's build is reused, and never taken for that of a commit checked out meanwhile", async () => {
  const bin = tempDir();
  // Like Cargo, it goes by file times.
  const script = `#!/bin/sh
    [ -d target ] || { echo >> ${bin}/builds; sleep 1; mkdir target; touch target/CACHEDIR.TAG; }
    [ target/out -nt lib.rs ] || cp lib.rs target/out`;
  writeFileSync(join(bin, "cargo"), script, { mode: 0o755 });
  const workspaces = await startWorkspaces({ env: { PATH: `${bin}:${process.env.PATH}` } });
  const repo = makeRepo({ "Cargo.toml": "", "lib.rs": "one" });
  const first = openHead(workspaces, repo, "cargo build");
  await waitFor(() => existsSync(join(bin, "builds")));
  commit(repo, "Change", { "lib.rs": "two" });
  const copies = await Promise.all([first, openHead(workspaces, repo, "cargo build")]);
  expect(copies.map(({ dir }) => read(dir, "target/out"))).toEqual(["one", "two"]);
  expect(read(bin, "builds")).toHaveLength(1);
});
