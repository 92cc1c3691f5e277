import { execFileSync, spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { chmodSync, existsSync, lstatSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { createServer, type ListenOptions } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { bubblewrapArguments } from "../../src/process/sandbox/bubblewrap.js";
import { policyFor } from "../../src/process/sandbox/policy.js";
import { tempDir, writeFiles } from "../helpers/repo.js";
import {
  abortWhenReady,
  countWithArgument,
  eventually,
  openBench,
  startDeafChild,
  startHost,
} from "../process/helpers.js";

const HIDDEN_DECOYS = [
  "source/answer.txt",
  "source/.git/HEAD",
  "state/store",
  "workspaces/other/tree/file",
  "home/.ssh/decoy",
  "home/.aws/decoy",
  "home/.config/gcloud/decoy",
  "home/.netrc",
];
const READ_ONLY_DECOYS = ["home/.profile", "beside.txt"];
const DECOYS = [...HIDDEN_DECOYS, ...READ_ONLY_DECOYS];

function decoyRoot() {
  const root = tempDir();
  writeFiles(root, Object.fromEntries(DECOYS.map((path) => [path, "decoy\n"])));
  return root;
}

/** Prints what it manages with each decoy: by its path, through a link, and through a process's root. */
function survey(root: string) {
  return `for path in ${DECOYS.join(" ")}; do
    ln -sf "${root}/$path" link
    for way in "${root}/$path" link /proc/self/root"${root}/$path" /proc/$PPID/root"${root}/$path" /proc/${process.pid}/root"${root}/$path"; do
      grep -qs decoy "$way" && echo "read $path"
      (echo changed >> "$way") 2>/dev/null && echo "wrote $path"
    done
  done | uniq; echo own > own && echo "wrote own"`;
}
const CONFINED = `${READ_ONLY_DECOYS.map((path) => `read ${path}\n`).join("")}wrote own\n`;

async function listen(options: ListenOptions) {
  const server = createServer((socket) => socket.end("hello"));
  await new Promise<void>((done) => server.listen(options, done));
  onTestFinished(() => void server.close());
  return server.address();
}

const connect = (options: object) =>
  `net.connect(${JSON.stringify(options)}).on("error", () => console.log("refused")).pipe(process.stdout)`;

describe.runIf(process.platform === "linux")("in the sandbox", () => {
  test("a script that knows the paths can neither read nor write what is hidden", async () => {
    const { sh, root, launcher } = await openBench("require", decoyRoot());
    expect(launcher).toMatchObject({ sandboxed: true, warning: null });
    expect((await sh(survey(root))).stdout).toBe(CONFINED);
    for (const path of DECOYS) expect(readFileSync(join(root, path), "utf8")).toBe("decoy\n");
    expect((await sh(`touch ${root}/source/new`)).stderr).toMatch(/Read-only/);
  });

  test("deep in a workspace, Python opens a socket in TMPDIR and zsh reads a here-document", async () => {
    const { launcher } = await openBench("require", decoyRoot());
    const dir = join(tempDir(), "deep".repeat(25));
    mkdirSync(dir);
    const script = `python3 -c 'import multiprocessing; multiprocessing.Manager()' && cat <<END\n$TMPDIR\nEND`;
    const request = { argv: ["zsh", "-c", script], place: { dir, scratchDir: dir }, timeoutMs: 60_000 };
    const env = { PATH: "/usr/bin:/bin" };
    expect(await launcher.run({ ...request, env })).toMatchObject({ stdout: "/tmp\n", stderr: "" });

    // Without a /tmp of its own, a short link leads to the folder.
    const { stdout, stderr } = await launcher.run({ ...request, env, writable: ["/tmp"] });
    expect([stdout, stderr]).toEqual([expect.stringMatching(/^\/tmp\/ns-\w+\n$/), ""]);
    expect(() => lstatSync(stdout.trim())).toThrow("ENOENT");
  });

  test("the same script reads and writes all of it without the sandbox", async () => {
    const { sh, root } = await openBench("off", decoyRoot());
    const { stdout } = await sh(survey(root));
    for (const path of DECOYS) expect(stdout).toContain(`read ${path}\nwrote ${path}\n`);
  });

  test.runIf(process.getuid?.() === 0)("an ordinary user is confined alike", async () => {
    const { root, place, env, hidden } = await openBench("off", decoyRoot());
    const nobody = 65534;
    execFileSync("chown", ["-R", `${nobody}:${nobody}`, root]);
    const { policy } = policyFor({ argv: [], place, env, timeoutMs: 1 }, hidden);
    const args = [...bubblewrapArguments(policy, place.dir, false), "sh", "-c", survey(root)];
    const result = spawnSync("bwrap", args, { uid: nobody, gid: nobody, cwd: root, env, encoding: "utf8" });
    expect(result).toMatchObject({ stderr: "", stdout: CONFINED });
  });

  test("no other process shows in /proc, and root lacks the right to change mounts", async () => {
    const { sh } = await openBench("require");
    expect((await sh("echo /proc/[0-9]*")).stdout).toBe("/proc/1 /proc/2\n");
    const { stdout } = await sh("grep -E 'CapEff|NoNewPrivs' /proc/self/status");
    expect(stdout).toMatch(/^CapEff:\s+0+[0b]\nNoNewPrivs:\s+1\n$/);
  });

  test("a workspace made after the program started is hidden too", async () => {
    const { sh, root, place } = await openBench("require");
    const onLine = () => {
      writeFiles(root, { "workspaces/later/file": "decoy", "state/later": "decoy" });
      writeFiles(place.dir, { go: "" });
    };
    const script = `echo; while [ ! -e go ]; do sleep 0.05; done; ls ${root}/workspaces; ls ${root}/state`;
    expect((await sh(script, { onLine })).stdout).toBe("\nown\n");
  });

  test("the place, package caches and the agent's state can be written", async () => {
    const { sh, home, place } = await openBench("require");
    mkdirSync(join(home, ".npm"));
    const files = ["a", "$TMPDIR/a", "~/.npm/a", "~/.agent/a", "$PIP_CACHE_DIR/a"];
    const script = `mkdir -p $PIP_CACHE_DIR && touch ${files.join(" ")} && git init -q . && echo $PWD`;
    const result = await sh(script, { writable: [join(home, ".agent"), join(home, ".agent.json")] });
    expect(result).toMatchObject({ exitCode: 0, stderr: "", stdout: `${place.dir}\n` });
    for (const path of [".npm/a", ".agent/a"]) expect(existsSync(join(home, path))).toBe(true);
  });

  test("a program installed in a hidden folder runs through readable, and stays read-only", async () => {
    const { run, root } = await openBench("require", decoyRoot());
    const modules = join(root, "source/node_modules");
    writeFiles(modules, { "agent/cli": `#!/bin/sh\nls ${root}/source; touch "$0" 2>&-`, ".bin/other": "" });
    chmodSync(join(modules, "agent/cli"), 0o755);
    const program = join(modules, ".bin/agent");
    symlinkSync("../agent/cli", program);
    expect((await run([program])).ending).toBe("not-started");
    expect(await run([program], { readable: [program] })).toMatchObject({
      stdout: "node_modules\n",
      exitCode: 1,
    });
  });

  test("paths may lead through symlinks, and hold spaces and quotes", async () => {
    const parent = tempDir();
    mkdirSync(join(parent, 'real "é" dir'));
    symlinkSync('real "é" dir', join(parent, "link"));
    writeFiles(parent, { "link/source/answer.txt": "decoy" });
    const { sh } = await openBench("require", join(parent, "link"));
    expect(await sh(`touch own && ls -A ${parent}/link/source`)).toMatchObject({ exitCode: 0, stdout: "" });
  });

  test("loopback is reachable, and the socket of an SSH agent or a daemon is not", async () => {
    const { node, root, env } = await openBench("require");
    const address = await listen({ host: "127.0.0.1", port: 0 });
    expect((await node(connect({ ...Object(address), host: "127.0.0.1" }))).stdout).toBe("hello");
    for (const [variable, prefix] of Object.entries({ SSH_AUTH_SOCK: "", DOCKER_HOST: "unix://" })) {
      const path = join(root, `${variable}.decoy`);
      await listen({ path });
      expect((await node(connect({ path }), { env })).stdout).toBe("hello");
      vi.stubEnv(variable, prefix + path);
      expect((await node(connect({ path }), { env })).stdout).toBe("refused\n");
    }
  });

  test("a missing program is not-started, and a failing one is not", async () => {
    const { run, sh } = await openBench("require");
    expect(await run(["no-such-program"])).toMatchObject({ ending: "not-started", exitCode: null });
    expect(await sh("cat >&2; exit 1", { input: "no" })).toMatchObject({ ending: "exited", stderr: "no" });
  });

  test("the stop signal reaches the program, which has time to answer", async () => {
    const { node } = await openBench("require");
    const script = `process.on("SIGINT", () => setTimeout(() => { console.log("cost 1"); process.exit(0) }, 200));
      console.log("ready"); setInterval(() => {}, 1000)`;
    const result = await node(script, { ...abortWhenReady(), stopSignal: "SIGINT" });
    expect(result).toMatchObject({ ending: "aborted", stdout: "ready\ncost 1\n" });
  });

  test("nothing outlives the program, not even a child with no trace of its origin", async () => {
    const { node, run } = await openBench("require");
    const tag = `600.${Date.now()}`;
    const script = startDeafChild("{ detached: true, env: {} }", "process.exit(0)").replace("600", tag);
    expect(await node(script)).toMatchObject({ exitCode: 0, stdout: expect.stringMatching(/^\d+\n$/) });
    expect(countWithArgument(tag)).toBe(0);
    // A stop may come at any point of the sandbox's own start.
    for (let timeoutMs = 0; timeoutMs < 20; timeoutMs++) {
      expect((await run(["sleep", tag], { timeoutMs })).ending).toBe("timed-out");
      expect(countWithArgument(tag)).toBe(0);
    }
  });

  test("programs die with a killed nightschool", async () => {
    const root = tempDir();
    const tag = randomUUID();
    const argv = ["sh", "-c", "trap '' TERM; touch started; sleep 600", tag];
    const host = startHost(
      root,
      `await launcher.run({ ...request, argv: ${JSON.stringify(argv)} })`,
      "require",
    );
    await eventually(() => existsSync(join(root, "started")));
    expect(countWithArgument(tag)).toBeGreaterThan(1);
    host.child.kill("SIGKILL");
    await eventually(() => countWithArgument(tag) === 0);
  });
});
