import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { billingNotices } from "../../src/agents/billing.js";
import { classifyErrorText, classifyHttpFailure, isOutOfCredit } from "../../src/agents/http-failure.js";
import { withRenewalLock } from "../../src/agents/presets/renewal.js";
import { Providers } from "../../src/machinery/money/providers.js";
import { Condition } from "../../src/machinery/pace/condition.js";
import { Stop } from "../../src/machinery/pace/stop.js";
import { probeFault } from "../../src/machinery/probe.js";
import { denialIn } from "../../src/process/sandbox/denial.js";
import { Database } from "../../src/store/database.js";
import { copyLogins, keepRenewedLogins, readLogin } from "../../src/store/opencode-logins.js";
import { tempDir, writeFiles } from "../helpers/repo.js";

const CLAUDE_LOGIN = { ".claude/.credentials.json": '{"claudeAiOauth": {"accessToken": "decoy"}}' };

test.each([
  ["claude", CLAUDE_LOGIN, {}, /uses a subscription: your Claude login/],
  ["claude", CLAUDE_LOGIN, { ANTHROPIC_API_KEY: "decoy" }, /each token.*env -u ANTHROPIC_API_KEY/],
  [
    "claude",
    { ".claude.json": '{"oauthAccount": {"billingType": "stripe_subscription"}}' },
    {},
    /uses a subscription/,
  ],
  [
    "claude",
    { ".claude/settings.json": '\ufeff{"env": {"CLAUDE_CODE_USE_BEDROCK": 1}}\r\n' },
    {},
    /each token.*Bedrock/,
  ],
  ["claude", { ".claude/settings.json": "{" }, {}, /not known/],
  [
    "codex",
    { ".codex/auth.json": '{"tokens": {"access_token": "decoy"}}' },
    { OPENAI_API_KEY: "decoy" },
    /ChatGPT login/,
  ],
  ["codex", { ".codex/auth.json": '{"OPENAI_API_KEY": "decoy"}' }, {}, /each token.*auth\.json/],
  ["gemini", {}, { GEMINI_API_KEY: "decoy" }, /each token.*GEMINI_API_KEY/],
  [
    "opencode:openai/gpt-5",
    { ".local/share/opencode/auth.json": '{"openai": {"type": "oauth"}}' },
    {},
    /uses a subscription/,
  ],
  ["copilot", {}, {}, /Copilot plan/],
])("%s with %j and %j says who pays", (spec, files, env, words) => {
  const HOME = tempDir();
  writeFiles(HOME, files);
  const notices = billingNotices([spec, spec], { HOME, ...env });
  expect(notices).toEqual([expect.stringMatching(words)]);
  expect(notices[0]).not.toContain("decoy");
});

test.each([
  "API Error: 400 You have reached your specified API usage limits. You will regain access on 2036-01-01 at 00:00 UTC.",
  "Your workspace is out of credits. Add credits to continue.",
  "You hit your spend cap set in your workspace. Increase your spend cap to continue.",
])("an account is empty: %s", (message) => expect(isOutOfCredit(classifyErrorText(message))).toBe(true));

test.each([
  [undefined, "You've hit your usage limit. Purchase more credits or try again at 3:45 PM.", "rate-limit"],
  [429, "You've hit your monthly spend limit · your session limit resets 3pm", "rate-limit"],
  [
    401,
    "Failed to refresh OAuth token: another Claude Code process is refreshing it or exited mid-refresh.",
    "transient",
  ],
  [undefined, "IneligibleTierError: This client is no longer supported for individuals", "login"],
])("%s %s is %s", (status, message, kind) =>
  expect(classifyHttpFailure({ status, message }).class).toBe(kind),
);

describe("in a night that has gone well", () => {
  const replied = { ending: { kind: "replied", reply: "" } };
  const failed = (message) => ({ ending: { kind: "failed", failure: classifyErrorText(message) } });
  const lostRace = failed("Your refresh token was already used. Please log out and sign in again.");

  async function play(agent, ...results) {
    const stop = new Stop(new Condition());
    const providers = new Providers(1, stop, () => {});
    await providers.persist({ role: "agent", agent }, async () => replied);
    let calls = 0;
    await providers.persist({ role: "agent", agent }, async () => results[calls++] ?? results.at(-1));
    return [calls, stop.ending?.status];
  }

  test("a lost race to renew the login passes", async () =>
    expect(await play("codex", lostRace, replied)).toEqual([2, undefined]));
  test("a login that stays dead ends it", async () =>
    expect(await play("codex", lostRace)).toEqual([3, "failed"]));
  test("a refused key ends it at once", async () =>
    expect(await play("openai:m", lostRace)).toEqual([1, "failed"]));
  test("an empty account ends it at once", async () =>
    expect(await play("codex", failed("Your workspace is out of credits."))).toEqual([1, "failed"]));
});

describe("calls on one login", () => {
  /** How many of three calls ran at once, at most. */
  async function crowd(expiresIn, { renews = false, hasAnswered = false } = {}) {
    const login = { file: tempDir(), expiresAt: Date.now() + expiresIn };
    const turn = {
      renewal: () => ({ ...login }),
      hasAnswered: () => hasAnswered,
      timeoutMs: 600_000,
      signal: undefined,
    };
    let [running, most] = [0, 0];
    const call = async () => {
      most = Math.max(most, ++running);
      await sleep(20);
      if (renews) login.expiresAt = Date.now() + 8 * 3_600_000;
      await sleep(400);
      running--;
    };
    await Promise.all([1, 2, 3].map(() => withRenewalLock(turn, call)));
    return most;
  }

  test("run together while it lasts", async () => expect(await crowd(3_600_000)).toBe(3));
  test("take turns if it may expire during one", async () =>
    expect(await crowd(600_000, { hasAnswered: true })).toBe(1));
  test("run together once it is renewed", async () =>
    expect(await crowd(-1, { renews: true })).toBeGreaterThan(1));
  test("run together if the program works without it", async () =>
    expect(await crowd(-1, { hasAnswered: true })).toBeGreaterThan(1));
});

test("a login that opencode 2 renewed in its copy is kept, unless the user's own is newer", () => {
  const dir = tempDir();
  const [own, copy] = [join(dir, "own.db"), join(dir, "copy.db")];
  const change = (file, sql) => {
    const db = new Database(file);
    db.exec(sql);
    db.close();
  };
  change(
    own,
    `CREATE TABLE credential (id, integration_id, value, active, time_created, time_updated);
     INSERT INTO credential (id, integration_id, value) VALUES ('1', 'a', 'old'), ('2', 'b', 'old')`,
  );
  const lent = copyLogins(own, copy);
  change(copy, "UPDATE credential SET value = 'renewed'");
  change(own, "UPDATE credential SET value = 'newer' WHERE id = '2'");
  keepRenewedLogins(copy, own, lent);
  expect([readLogin(own, "a"), readLogin(own, "b")]).toEqual(["renewed", "newer"]);
});

test.each([
  ["EPERM: operation not permitted, mkdir '/tmp/claude-501/my work'", "/tmp/claude-501/my work"],
  ["/bin/bash: line 1: /home/me/.cache/x: Read-only file system", "/home/me/.cache/x"],
  ["zsh:1: operation not permitted: /tmp/cwd-1", "/tmp/cwd-1"],
])("a denial names its path and the way on: %s", (output, path) => {
  expect(denialIn(output)).toContain(`${path}. Pass --writable`);
  const probe = (text) =>
    probeFault({ ending: { kind: "replied", reply: "ready" }, trace: [{ kind: "tool", output: text }] });
  expect(probe(output)).toContain(`${path}. Pass --writable`);
  expect(probe(`${output}\nTHE SHELL WORKS`)).toBeNull();
});
