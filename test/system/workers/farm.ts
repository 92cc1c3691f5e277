import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Redis } from "ioredis";
import { expect, onTestFinished } from "vitest";
import { featureRepo, nightschool, scriptedNight, waitFor } from "../../helpers/cli.js";
import { tempDir } from "../../helpers/repo.js";
import { freePort, startRedis } from "./redis-server.js";

export const PASSWORD = "decoy-redis-pass-7731";

export async function ownRedis() {
  const dir = tempDir();
  const port = await freePort();
  const flags = ["--port", String(port), "--requirepass", PASSWORD];
  let stop = await startRedis(dir, flags);
  const url = `redis://:${PASSWORD}@127.0.0.1:${port}`;
  const client = new Redis(url, { maxRetriesPerRequest: null }).on("error", () => {});
  onTestFinished(() => {
    client.disconnect();
    return stop();
  });
  return {
    url,
    client,
    stop: () => stop(),
    /** With what the last SAVE wrote, or with nothing. */
    async start() {
      stop = await startRedis(dir, flags);
    },
  };
}

/** The program, with its log so far. */
function logged(args: string[], env: Record<string, string>) {
  const child = nightschool([...args, "--json"], env);
  let log = "";
  child.stderr.on("data", (chunk) => {
    log += chunk;
  });
  return {
    pid: child.pid,
    kill: (signal: NodeJS.Signals) => process.kill(child.pid as number, signal),
    log: () => log,
    async says(text: string) {
      await waitFor(() => log.includes(text) || child.exitCode !== null);
      expect(log).toContain(text);
    },
    async ended() {
      const { exitCode, stdout } = await child;
      return { exitCode, log, json: JSON.parse(stdout || "null") };
    },
  };
}

/** A scripted night whose agent and reviewer only the workers can find. */
export async function farm(features: number, script: Parameters<typeof scriptedNight>[1] = {}) {
  const redis = await ownRedis();
  const night = scriptedNight(featureRepo(features), script);
  const bin = tempDir();
  for (const name of ["coder", "judge", "critic"])
    writeFileSync(join(bin, name), `#!/bin/sh\nexec ${night.spec(name)} "$@"\n`, { mode: 0o755 });
  const roles = ["--redis", redis.url, "--sandbox", "off", "--agent", "coder", "--reviewers", "judge"];
  const spend = (command: string[], ...flags: string[]) =>
    logged([...command, ...roles, "--repo", night.repo, "--retry-delay", "10", ...flags], night.env);
  return {
    redis,
    night,
    spend,
    run: (...flags: string[]) =>
      spend(["run"], "--writer", night.spec("writer"), "--attempts-per-task", "2", ...flags),
    worker(flags: string[] = [], env: Record<string, string> = {}) {
      const home = env.HOME ?? tempDir();
      const own = {
        HOME: home,
        NIGHTSCHOOL_WORK_DIR: join(home, "work"),
        PATH: `${bin}:${process.env.PATH}`,
      };
      return { home, ...logged(["worker", ...roles, "--parallelism", "1", ...flags], { ...own, ...env }) };
    },
    /** Lets through the agents that wait for it. */
    openGate: () => writeFileSync(join(night.folder, "gate"), ""),
    /** Each attempt has one score, from one review by each reviewer. */
    expectScoredOnce(attempts: number, reviewers = 1) {
      night.store((store) => {
        const rows = store.attempts.where("1");
        expect(rows.map(({ state }) => state)).toEqual(Array(attempts).fill("scored"));
        expect(store.events.count("type = 'attempt-scored'")).toBe(attempts);
        for (const { id } of rows) expect(store.reviews.count("attemptId = ?", id)).toBe(reviewers);
      });
    },
  };
}

/** An agent that changes nothing until `openGate`. */
export const gated = async (kit) => {
  while (kit.read(`${kit.folder}/gate`) === null) await kit.sleep(200);
  kit.write("src/work.js", "// done\n");
};

export const textOf = (file: string) => (existsSync(file) ? readFileSync(file, "latin1") : "");
