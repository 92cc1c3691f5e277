import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { execa } from "execa";
import { expect, onTestFinished, test } from "vitest";
import { featureRepo, scriptedNight } from "../helpers/cli.js";
import { git, tempDir, writeFiles } from "../helpers/repo.js";
import { binFolder, install } from "./agent-clis/install.js";

test("an agent finds the answer in no work tree, and writes only its own state and what --writable names", async () => {
  const repo = featureRepo(1);
  const [linked, bin, allowed, other] = [join(tempDir(), "linked"), tempDir(), tempDir(), tempDir()];
  git(repo, "worktree", "add", "-q", "--detach", linked);
  const night = scriptedNight(repo);
  night.env.SCRIPTED_AGENT_QUIET = "1";
  const written = [join(night.folder, ".claude"), allowed, other, repo].map((dir) => join(dir, "mark"));
  const script = `#!/bin/sh
[ "$NIGHTSCHOOL_ROLE" = agent ] || exec echo ready
touch ${written.join(" ")}
{ echo seen:; cat ${repo}/src/f1.js ${linked}/src/f1.js; } > seen.txt
exit 0
`;
  writeFileSync(join(bin, "claude"), script, { mode: 0o755 });

  const flags = ["--sandbox", "require", "--writable", allowed, "--max-attempts", "1"];
  const { json, stderr } = await night.run("--agent", `${bin}/claude -p`, ...flags);
  expect(json.attempts?.scored, stderr).toBe(1);
  expect(night.store((store) => store.text(store.attempts.get(1).diff))).toMatch(/\+seen:\n?$/);
  expect(written.map((path) => existsSync(path))).toEqual([true, true, false, false]);
});

/** A registry on loopback with one package, `dep`. */
async function serveDependency() {
  const dir = tempDir();
  const manifest = { name: "dep", version: "1.0.0" };
  writeFiles(dir, {
    "package/package.json": JSON.stringify(manifest),
    "package/index.js": "module.exports = 42;",
  });
  const { stdout: tarball } = await execa("tar", ["cz", "package"], {
    cwd: dir,
    encoding: "buffer",
    stripFinalNewline: false,
  });
  const integrity = `sha512-${createHash("sha512").update(tarball).digest("base64")}`;
  const server = createServer(({ url, headers }, response) => {
    const dist = { integrity, tarball: `http://${headers.host}/dep/-/dep-1.0.0.tgz` };
    const versions = { "1.0.0": { ...manifest, dist } };
    const packument = {
      name: "dep",
      "dist-tags": { latest: "1.0.0" },
      versions,
      time: { "1.0.0": "2020-01-01T00:00:00Z" },
    };
    response.end(url.endsWith(".tgz") ? tarball : JSON.stringify(packument));
  });
  await new Promise<void>((done) => server.listen(0, "127.0.0.1", done));
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${Object(server.address()).port}/`;
}

test.each([
  ["pnpm", "pnpm-lock.yaml", "pnpm exec", ".local/share/pnpm/store/v11"],
  ["npm", "package-lock.json", "npm exec --", "moved/_cacache"],
])("a night installs with %s, and the agent can use it", async (tool, lockfile, exec, cache) => {
  await install("pnpm");
  const PATH = `${binFolder("pnpm")}:${process.env.PATH}`;
  const npmrc = `registry=${await serveDependency()}\naudit=false\nupdate-notifier=false\n`;
  const project = { "package.json": '{"name":"app","dependencies":{"dep":"1.0.0"}}', ".npmrc": npmrc };
  const draft = tempDir();
  writeFiles(draft, project);
  await execa(tool, ["install"], { cwd: draft, env: { PATH, HOME: tempDir() }, extendEnv: false });
  const locked = { [lockfile]: readFileSync(join(draft, lockfile), "utf8"), ".gitignore": "node_modules\n" };

  const night = scriptedNight(featureRepo(1, { ...project, ...locked }));
  Object.assign(night.env, { PATH, SCRIPTED_AGENT_QUIET: "1" });
  const script = `#!/bin/sh
[ "$NIGHTSCHOOL_ROLE" = agent ] || exec echo ready
${tool} install >&2 && ${exec} node -p 'require("dep")' | tail -n 1 > seen.txt
`;
  writeFiles(night.folder, { ".npmrc": "cache=~/moved\n" });
  const agent = join(tempDir(), "agent");
  writeFileSync(agent, script, { mode: 0o755 });

  const { json, stderr } = await night.run("--agent", agent, "--sandbox", "require", "--max-attempts", "1");
  expect(json.attempts?.scored, stderr).toBe(1);
  expect(night.store((store) => store.text(store.attempts.get(1).diff))).toMatch(
    /^diff --git a\/seen.txt[^@]*@@.*\n\+42\n?$/,
  );
  expect(existsSync(join(night.folder, cache))).toBe(true);
});
