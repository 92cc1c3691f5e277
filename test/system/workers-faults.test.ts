import { expect, test } from "vitest";
import { BEAT_MS, HEARTBEAT_TTL_MS, MISSED_BEATS } from "../../src/machinery/workers/limits.js";
import { isAlive, waitFor } from "../helpers/cli.js";
import { farm, gated } from "./workers/farm.js";

const LONG = { timeout: 400_000 };

test("the timings find a dead worker with a third of the minute to spare", () => {
  expect(HEARTBEAT_TTL_MS + (MISSED_BEATS + 1) * BEAT_MS).toBeLessThanOrEqual(40_000);
});

test("a killed worker's attempt is taken up, and scored once", LONG, async () => {
  const it = await farm(1, { agent: gated });
  const doomed = it.worker();
  const run = it.run();
  await waitFor(() => it.night.calls("agent").length === 1);
  const [orphan] = it.night.calls("agent");
  doomed.kill("SIGKILL");
  await doomed.ended();
  await it.worker([], { HOME: doomed.home }).says("is ready");
  expect(await isAlive(orphan.pid)).toBe(false);
  it.openGate();

  const { exitCode, log } = await run.ended();
  expect(exitCode, log).toBe(0);
  expect(log).toContain(`:${doomed.pid} stopped answering`);
  it.expectScoredOnce(2);
  const calls = it.night.store((store) => store.calls.where("role = 'agent' ORDER BY id"));
  expect(calls.map(({ ending }) => ending)).toEqual(["lost", "replied", "replied"]);
  const queues = await it.redis.client.keys("nightschool:*:meta");
  expect(queues.length).toBeLessThanOrEqual(2);
});

test("a worker that comes back after it was given up stops its old job, and works on", LONG, async () => {
  const it = await farm(1, { agent: gated });
  const worker = it.worker();
  const run = it.run();
  await waitFor(() => it.night.calls("agent").length === 1);
  const [old] = it.night.calls("agent");
  worker.kill("SIGSTOP");
  await run.says("stopped answering").finally(() => worker.kill("SIGCONT"));
  await expect.poll(() => isAlive(old.pid), { timeout: 90_000, interval: 500 }).toBe(false);
  it.openGate();
  const { exitCode, log } = await run.ended();
  expect(exitCode, log).toBe(0);
  it.expectScoredOnce(2);
});

test.for(["none of its data", "old data"])(
  "Redis restarts with %s, and nothing is bought twice",
  LONG,
  async (kept) => {
    const it = await farm(2, { agent: gated });
    const worker = it.worker();
    const run = it.run();
    await waitFor(() => it.night.calls("agent").length === 1);
    if (kept === "old data") await it.redis.client.save();
    const restart = async (meanwhile: () => Promise<void>) => {
      await it.redis.stop();
      await meanwhile();
      await it.redis.start();
    };
    await restart(async () => {
      await worker.says("Lost Redis");
      it.openGate();
      await worker.says("Finished attempt 1");
    });
    await waitFor(() => it.night.calls("review").length > 0);
    await restart(async () => {});

    const { exitCode, log } = await run.ended();
    expect(exitCode, log).toBe(0);
    expect(log).toContain("Redis is back.");
    it.expectScoredOnce(4);
    expect([it.night.calls("agent").length, it.night.calls("review").length]).toEqual([4, 4]);
  },
);

test("an agent stops when its run is interrupted or killed, or its worker is stopped", LONG, async () => {
  const it = await farm(1, { agent: gated });
  const worker = it.worker();
  const agent = async (nth: number) => {
    await waitFor(() => it.night.calls("agent").length >= nth);
    return it.night.calls("agent")[nth - 1].pid;
  };
  const expectEnd = (pid: number) =>
    expect.poll(() => isAlive(pid), { timeout: 90_000, interval: 1000 }).toBe(false);

  for (const [at, signal] of (["SIGINT", "SIGKILL"] as const).entries()) {
    const run = it.run();
    const pid = await agent(at + 1);
    run.kill(signal);
    expect((await run.ended()).exitCode).toBe(signal === "SIGINT" ? 130 : undefined);
    await expectEnd(pid);
  }

  const run = it.run();
  const pid = await agent(3);
  worker.kill("SIGTERM");
  await expectEnd(pid);
  await run.says("left");
  it.openGate();
  it.worker();
  expect((await run.ended()).exitCode).toBe(0);
  it.expectScoredOnce(2);
});

test("both sides can be stopped while Redis is away", LONG, async () => {
  const it = await farm(1, { agent: gated });
  const sides = [it.worker(), it.run()];
  await waitFor(() => it.night.calls("agent").length === 1);
  await it.redis.stop();
  for (const side of sides) {
    await side.says("Lost Redis");
    side.kill("SIGTERM");
  }
  for (const side of sides) expect((await side.ended()).exitCode).toBe(143);
});
