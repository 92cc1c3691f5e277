import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { Budget } from "../../src/machinery/money/budget.js";
import { CostBook } from "../../src/machinery/money/cost-book.js";
import { Providers } from "../../src/machinery/money/providers.js";
import { Condition } from "../../src/machinery/pace/condition.js";
import { nextTimeOfDay, Stop } from "../../src/machinery/pace/stop.js";
import { homeAt } from "../../src/store/home.js";
import { peekStore } from "../../src/store/store.js";
import { seededRandom } from "../../src/support/random.js";
import { tempDir } from "../helpers/repo.js";

describe("providers", () => {
  beforeEach(() => void vi.useFakeTimers({ toFake: ["Date"] }));
  afterEach(() => void vi.useRealTimers());

  const claude = { role: "agent", agent: "claude:opus" } as const;
  const replied = { ending: { kind: "replied", reply: "" } } as const;
  const failed = (failure) =>
    ({ ending: { kind: "failed", failure: { detail: "Log in again.", ...failure } } }) as const;

  /** Waiting moves the clock and takes no time. */
  function policy() {
    const stop = new Stop(new Condition());
    stop.sleepUntil = async (time) => {
      await null;
      vi.setSystemTime(Math.max(Date.now(), Math.ceil(time)));
      return true;
    };
    const events = [];
    const providers = new Providers(1000, stop, (event) => events.push(event));
    const times: number[] = [];
    const play = (kind, ...results) =>
      providers.persist(kind, async () => {
        times.push(Date.now());
        return results.length > 1 ? results.shift() : results[0];
      });
    return { stop, events, providers, times, play };
  }

  test("a usage limit pauses every model of that provider until the stated time, and no other provider", async () => {
    const { providers, times, play } = policy();
    const resetAt = Date.now() + 3 * 3_600_000;
    await providers.persist(claude, async () => failed({ class: "rate-limit", resetAt }), true);
    expect(["claude:haiku", "codex"].map((agent) => providers.isPaused({ role: "review", agent }))).toEqual([
      true,
      false,
    ]);
    expect(await play(claude, replied)).toBe(replied);
    expect(times[0] - resetAt).toBeGreaterThan(0);
    expect(times[0] - resetAt).toBeLessThanOrEqual(1000);
  });

  test("a limit with no time backs off further each time", async () => {
    const { times, play } = policy();
    await play(claude, ...Array(5).fill(failed({ class: "rate-limit" })), replied);
    for (const step of [1, 2, 3, 4, 5]) {
      expect(times[step] - times[step - 1]).toBeGreaterThanOrEqual(500 * 2 ** step);
      expect(times[step] - times[step - 1]).toBeLessThanOrEqual(1000 * 2 ** step);
    }
  });

  test.each([
    { class: "login" },
    { class: "fatal" },
    { class: "rate-limit", resetAt: Number.MAX_SAFE_INTEGER / 2 },
  ])("%j stops the run with the fix, and is not retried", async (failure) => {
    const { stop, times, play } = policy();
    await play(claude, failed(failure));
    expect([stop.ending.status, times.length]).toEqual(["failed", 1]);
    expect(stop.ending.reason).toContain("Log in again.");
  });

  test("one refused request does not end a night that was going well, but three in a row do", async () => {
    const { stop, times, play } = policy();
    await play(claude, replied);
    for (const ending of [undefined, undefined, "failed"]) {
      await play(claude, failed({ class: "fatal" }));
      expect(stop.ending?.status).toBe(ending);
    }
    expect(times).toHaveLength(4);
  });

  test("a provider that worked and now keeps failing is cut off, and tried again later", async () => {
    const { stop, events, times, providers, play } = policy();
    await play(claude, replied);
    await play(claude, failed({ class: "transient" }));
    expect([times.length, events]).toEqual([4, []]);
    await play(claude, failed({ class: "transient" }));
    expect([providers.isPaused(claude), stop.ending]).toEqual([true, null]);
    expect(await play(claude, replied)).toBe(replied);
    expect(times.at(-1)).toBeGreaterThanOrEqual(events[0].until);
  });
});

test.each([1, 2, 3, 4, 5, 6, 7, 8])(
  "seed %i: eight slots with costs that vary tenfold end within 5%% of the budget",
  async (seed) => {
    const random = seededRandom(seed);
    const store = peekStore(homeAt(tempDir()));
    store.db.exec("PRAGMA foreign_keys = OFF");
    const condition = new Condition();
    const budget = new Budget(40, new CostBook(store), condition, new Stop(condition));
    const kinds = [
      { role: "agent", agent: "a" },
      { role: "review", agent: "r" },
    ] as const;
    const slot = async () => {
      for (let holds = await budget.reserve(kinds); holds; holds = await budget.reserve(kinds)) {
        for (const hold of holds) {
          for (let ticks = 1 + random() * 9; ticks > 0; ticks--) await null;
          const costUsd = (hold.kind.role === "agent" ? 2 : 0.5) * 10 ** -random();
          store.calls.insert({
            ...hold.kind,
            runId: 1,
            promptHash: "",
            startedAt: 0,
            ending: "replied",
            costUsd,
            estimated: false,
          });
          budget.spend(costUsd);
          budget.release([hold]);
        }
      }
    };
    await Promise.all(Array.from({ length: 8 }, slot));
    expect(Math.abs(budget.spentUsd - 40)).toBeLessThanOrEqual(2);
  },
);

test("--until means the next time that the clock shows it", () => {
  const evening = new Date(2026, 0, 31, 22, 0);
  expect(new Date(nextTimeOfDay("06:30", evening))).toEqual(new Date(2026, 1, 1, 6, 30));
  expect(new Date(nextTimeOfDay("23:15", evening))).toEqual(new Date(2026, 0, 31, 23, 15));
});
