import { spawn } from "node:child_process";
import { cpSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { psTable } from "../../src/process/process-table.js";
import { newMarker, ProcessTree } from "../../src/process/process-tree.js";
import { tempDir, writeFiles } from "../helpers/repo.js";
import {
  abortWhenReady,
  bystander,
  eventually,
  isAlive,
  openBench,
  pidsIn,
  startDeafChild,
  startHost,
} from "./helpers.js";

const linux = process.platform === "linux";

describe("no descendant is left", () => {
  test.each([
    ["stays in the group", "{}"],
    ["clears its environment", "{ env: {} }"],
    ["starts its own session", "{ detached: true }"],
    ["starts its own session and keeps the pipes", "{ detached: true, stdio: 'inherit' }"],
    ...(linux
      ? [["has nothing of ours but the pipes", "{ detached: true, stdio: 'inherit', env: {} }"]]
      : []),
  ])("after a normal exit, when a child ignores SIGTERM and %s", async (_name, options = "") => {
    const { node } = await openBench("off");
    const result = await node(startDeafChild(options, "process.exit(0)"));
    expect(result).toMatchObject({ ending: "exited", exitCode: 0 });
    expect(isAlive(Number(result.stdout))).toBe(false);
  });

  test("after an abort, when only its parent tells whose it is; other processes live on", async () => {
    const { node, sh } = await openBench("off");
    const other = bystander();
    const sibling = sh("while [ ! -e go ]; do sleep 0.1; done");
    const script = `${startDeafChild("{ detached: true, env: {} }")}; setInterval(() => {}, 1000)`;
    const result = await node(script, abortWhenReady());
    expect(result.ending).toBe("aborted");
    expect(isAlive(Number(result.stdout))).toBe(false);
    expect(isAlive(other)).toBe(true);
    await sh("touch go");
    expect(await sibling).toMatchObject({ ending: "exited", exitCode: 0 });
  });

  test("after a timeout, when the program and its child both ignore SIGTERM", async () => {
    const { sh } = await openBench("off");
    const result = await sh("trap '' TERM; sleep 600 & echo $$ $!; wait", { timeoutMs: 1500 });
    expect(result).toMatchObject({ ending: "timed-out", exitCode: null });
    expect(result.stdout.split(" ").map(Number).map(isAlive)).toEqual([false, false]);
  });

  test.runIf(linux)("when a daemon is just starting as the program ends", async () => {
    const { sh } = await openBench("off");
    for (let round = 0; round < 40; round++) {
      const { stdout } = await sh("setsid env env env sleep 600 >/dev/null 2>&1 & echo $!");
      expect(isAlive(Number(stdout))).toBe(false);
    }
  });

  test.runIf(existsSync("/bin/ps"))("on a system where only ps lists processes", async () => {
    const marker = newMarker();
    const other = bystander();
    const child = spawn(process.execPath, ["-e", startDeafChild("{ detached: true }", "process.exit(0)")], {
      env: { [marker]: "1" },
      detached: true,
    });
    const tree = ProcessTree.ofChild(psTable(), marker, child.pid ?? 0);
    const deaf = Number(await new Promise((done) => child.stdout.once("data", done)));
    await eventually(() => child.exitCode !== null);
    expect([deaf, other].map(isAlive)).toEqual([true, true]);
    await tree.end("SIGTERM", 50);
    expect([deaf, other].map(isAlive)).toEqual([false, true]);
  });
});

describe("when nightschool itself is hit", () => {
  const hang = (prefix = "") =>
    `launcher.run({ ...request, argv: ["sh", "-c", "trap '' TERM; sleep 600 & echo $$ $! > pids; exec ${prefix} sleep 600"] })`;

  test("the next launcher ends what a killed one left, but not while it lives", async () => {
    const root = tempDir();
    const host = startHost(root, `await ${hang("env -i")}`);
    const pids = await pidsIn(join(root, "pids"));
    const copy = tempDir();
    cpSync(join(root, "ledger"), join(copy, "ledger"), { recursive: true });
    await openBench("off", copy);
    host.child.kill("SIGKILL");
    await host.ended;
    expect(pids.map(isAlive)).toEqual([true, true]);

    const { ledgerDir } = await openBench("off", root);
    expect(pids.map(isAlive)).toEqual([false, false]);
    expect(readdirSync(ledgerDir)).toEqual([]);
  });

  test("a reused pid is spared, and a cut-off note still ends its marked process", async () => {
    const root = tempDir();
    const other = bystander();
    const marker = newMarker();
    const left = spawn("sleep", ["600"], { env: { PATH: process.env.PATH, [marker]: "1" }, detached: true });
    onTestFinished(() => void left.kill("SIGKILL"));
    const stale = `${JSON.stringify({ pid: other, start: "another start" })}\n`;
    writeFiles(join(root, "ledger"), { [newMarker()]: stale + stale, [marker]: '{"pid":', PATH: "" });
    await openBench("off", root);
    expect([other, left.pid ?? 0].map(isAlive)).toEqual([true, false]);
  });

  test("a crash takes the programs along", async () => {
    const root = tempDir();
    const host = startHost(root, `process.on("SIGUSR2", () => process.exit(1)); await ${hang()}`);
    const pids = await pidsIn(join(root, "pids"));
    host.child.kill("SIGUSR2");
    await eventually(() => !pids.some(isAlive));
    expect(await host.ended).toBe("");
  });

  test("a terminal's signals to its group do not reach them", async () => {
    const root = tempDir();
    const host = startHost(
      root,
      `process.on("SIGHUP", () => {}).on("SIGINT", () => {});
      const argv = ["sh", "-c", "echo $$ > pids; while [ ! -e go ]; do sleep 0.05; done"];
      console.log((await launcher.run({ ...request, argv })).exitCode);`,
    );
    await pidsIn(join(root, "pids"));
    for (const signal of ["SIGHUP", "SIGINT"]) process.kill(-Number(host.child.pid), signal);
    writeFiles(root, { go: "" });
    expect(await host.ended).toBe("0\n");
  });
});
