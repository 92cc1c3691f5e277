import { readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, onTestFinished, test } from "vitest";
import { harmlessEnv } from "../../src/machinery/workers/task-env.js";
import { nightschool, waitFor } from "../helpers/cli.js";
import { tempDir } from "../helpers/repo.js";
import { farm, gated, ownRedis, PASSWORD, textOf } from "./workers/farm.js";
import { freePort, startRedis } from "./workers/redis-server.js";

const LONG = { timeout: 400_000 };
const DECOY = "decoy-value-5f1c9a77e2";

test("a night runs on workers, which keep their keys and outlive it", LONG, async () => {
  const it = await farm(2, {
    agent: async (kit) => {
      while (kit.read(`${kit.folder}/gate`) === null) await kit.sleep(200);
      const key = process.env.OPENAI_API_KEY;
      kit.note({ key, env: JSON.stringify(process.env), init: kit.read("init.txt") });
      kit.write("src/work.js", `// done with ${key}\n`);
      kit.write("data.bin", Buffer.from(`\0\xff${key}\0`, "latin1"));
      return `I used ${key}`;
    },
    review: (kit) => {
      kit.note({ reviewed: kit.read("src/work.js"), binary: kit.read("data.bin") });
      return kit.verdict(7, [`It printed ${process.env.OPENAI_API_KEY}`]);
    },
  });
  const monitor = await it.redis.client.monitor();
  onTestFinished(() => monitor.disconnect());
  let commands = "";
  monitor
    .on("error", () => {})
    .on("monitor", (_time, args) => {
      commands += `${args.join(" ")}\n`;
    });

  const flags = ["--init-command", "echo worker > init.txt"];
  const early = it.worker(flags, { OPENAI_API_KEY: DECOY });
  const run = it.run("--init-command", "echo run > init.txt", "--reviewers", "critic");
  await run.says('waiting for a worker with the reviewer "critic"');
  const late = it.worker([...flags, "--reviewers", "critic"], { OPENAI_API_KEY: DECOY });
  await waitFor(() => it.night.calls("agent").length === 2);
  for (const { pid } of [run, early])
    expect((await execa("ps", ["-o", "args=", "-p", String(pid)])).stdout).not.toContain(PASSWORD);
  it.openGate();
  const { exitCode, json, log } = await run.ended();
  expect(exitCode, log).toBe(0);
  expect(json.attempts).toEqual({ scored: 4, unscored: 0 });
  it.expectScoredOnce(4, 2);

  const on = (worker, role) => it.night.calls(role).filter(({ cwd }) => cwd.startsWith(worker.home));
  expect(on(early, "agent").length + on(late, "agent").length).toBe(4);
  expect(Math.min(on(early, "agent").length, on(late, "agent").length)).toBeGreaterThan(0);
  expect(on(late, "review").filter(({ name }) => name === "critic")).toHaveLength(4);
  const notes = it.night.notes();
  expect(notes.filter(({ key, init }) => key === DECOY && init === "worker\n")).toHaveLength(4);
  expect(notes.filter(({ reviewed }) => reviewed === "// done with [redacted]\n")).toHaveLength(8);
  expect(notes.filter(({ binary }) => binary?.includes("[redacted]"))).toHaveLength(8);
  expect(commands).toContain("I used [redacted]");
  expect(commands).not.toContain(DECOY);
  expect(commands.match(/^set nightschool:blob:\S+-code-/gim)).toHaveLength(2);

  const home = join(it.night.repo, ".nightschool");
  const stored = readdirSync(home, { recursive: true, encoding: "utf8" })
    .map((path) => join(home, path))
    .filter((path) => statSync(path).isFile())
    .map(textOf);
  expect([log, early.log(), JSON.stringify(notes), ...stored].join()).not.toContain(PASSWORD);

  const again = await it.spend(["rejudge"], "--max-attempts", "1", "--agent", "another").ended();
  expect(again.json.attempts, again.log).toEqual({ scored: 1, unscored: 0 });
  for (const worker of [early, late]) {
    worker.kill("SIGTERM");
    expect((await worker.ended()).exitCode).toBe(143);
  }
  expect(await it.redis.client.keys("nightschool:blob:*")).toEqual([]);
});

test("a worker with another agent is refused, and a failed init command is no score", LONG, async () => {
  const it = await farm(1);
  const stranger = it.worker(["--agent", "critic"]);
  const run = it.run();
  const reason = `its agent is "critic", and the run's is "coder"`;
  expect(await stranger.ended()).toMatchObject({ exitCode: 2, log: expect.stringContaining(reason) });
  await run.says(reason);
  await run.says('waiting for a worker with the agent "coder"');

  const broken = it.worker(["--init-command", "echo no compiler; exit 7"]);
  const { exitCode, json } = await run.ended();
  expect(exitCode).toBe(2);
  expect(json.error).toMatch(new RegExp(`On the worker \\S+:${broken.pid}: .*exited with 7.\nno compiler`));
  expect(it.night.calls()).toEqual([]);
  it.expectScoredOnce(0);

  await it.worker().says("is ready");
  const second = await it.run("--parallelism", "1").ended();
  expect(second.exitCode, second.log).toBe(0);
  it.expectScoredOnce(2);
});

test("--parallelism caps the workers' slots, and checks run beside the run", LONG, async () => {
  const it = await farm(1, { agent: gated });
  it.worker(["--parallelism", "3"]);
  const marker = join(it.night.folder, "checked");
  const check = `echo "$HOME" >> ${marker}`;
  const run = it.run("--parallelism", "1", "--prompt", "Add feature 9", "--test-command", check);
  await waitFor(() => it.night.calls("agent").length > 0);
  it.openGate();
  const { exitCode, log } = await run.ended();
  expect(exitCode, log).toBe(0);
  const [first, second] = it.night.store((store) => store.calls.where("role = 'agent' ORDER BY id"));
  expect(second.startedAt).toBeGreaterThanOrEqual(first.endedAt);
  // Once to see that the check can run, and once for each attempt.
  expect(textOf(marker)).toBe(`${it.night.folder}\n`.repeat(3));
});

test("a Redis that cannot be used is a clear error, without the password", LONG, async () => {
  const { url } = await ownRedis();
  const cases = [
    [url.replace(PASSWORD, "decoy-wrong-pass"), 2, "refused the password"],
    [url.replace(`:${PASSWORD}@`, ""), 2, "needs a password"],
    [`redis://:decoy-pass@127.0.0.1:${await freePort()}`, 3, "ECONNREFUSED"],
    ["redis://:decoy/pass@127.0.0.1:1", 2, "must be like"],
  ] as const;
  for (const [given, code, words] of cases) {
    const args = ["worker", "--redis", given, "--agent", "true", "--sandbox", "off"];
    const { exitCode, stderr } = await nightschool(args, { NIGHTSCHOOL_WORK_DIR: tempDir() });
    expect({ exitCode, stderr }).toEqual({ exitCode: code, stderr: expect.stringContaining(words) });
    expect(stderr).not.toContain("decoy");
  }
});

test("TLS works as the docs set it up, and an unknown certificate is refused", LONG, async () => {
  const dir = tempDir();
  const port = await freePort();
  const request = "req -x509 -newkey rsa:2048 -nodes -days 365 -keyout redis.key -out redis.crt";
  const names = "-subj /CN=redis -addext subjectAltName=IP:127.0.0.1";
  await execa("openssl", `${request} ${names}`.split(" "), { cwd: dir });
  const tls = `tls-cert-file ${dir}/redis.crt\ntls-key-file ${dir}/redis.key\ntls-auth-clients no`;
  writeFileSync(join(dir, "redis.conf"), `port 0\ntls-port ${port}\n${tls}\nrequirepass ${PASSWORD}\n`);
  onTestFinished(await startRedis(dir, ["--include", join(dir, "redis.conf")]));

  const it = await farm(1);
  const flags = ["--redis", `rediss://127.0.0.1:${port}`];
  const password = { NIGHTSCHOOL_REDIS_PASSWORD: PASSWORD };
  const distrusting = await it.worker(flags, password).ended();
  expect(distrusting).toMatchObject({ exitCode: 3, log: expect.stringContaining("NODE_EXTRA_CA_CERTS") });
  const env = { ...password, NODE_EXTRA_CA_CERTS: join(dir, "redis.crt") };
  Object.assign(it.night.env, env);
  it.worker(flags, env);
  const { exitCode, log } = await it.run(...flags).ended();
  expect(exitCode, log).toBe(0);
  it.expectScoredOnce(2);
});

test("a task's environment cannot redirect a worker or load code into it", () => {
  const harmless = { CI: "1", NODE_ENV: "test", TZ: "Europe/Paris", LANG: "C.UTF-8" };
  const others = { PATH: "bin", NODE_OPTIONS: "x", LD_PRELOAD: "x", OPENAI_BASE_URL: "x", APP_ENV: "../x" };
  expect(harmlessEnv({ ...harmless, ...others })).toEqual(harmless);
});
