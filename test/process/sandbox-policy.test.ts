import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import type { ProcessRequest } from "../../src/process/launcher.js";
import { policyFor } from "../../src/process/sandbox/policy.js";
import { seatbeltProfile } from "../../src/process/sandbox/seatbelt.js";
import { tempDir, writeFiles } from "../helpers/repo.js";

function plan(more: (root: string) => Partial<ProcessRequest> = () => ({})) {
  const root = tempDir();
  const files = ["source/.git/HEAD", "source/tools/agent.js", "all/own/a", "home/.aws/decoy", "home/.npm/a"];
  writeFiles(root, Object.fromEntries(files.map((path) => [path, ""])));
  vi.stubEnv("HOME", join(root, "home"));
  onTestFinished(() => void vi.unstubAllEnvs());
  const place = { dir: join(root, "all/own"), scratchDir: join(root, "all/own") };
  const request = { argv: [], place, env: { HOME: join(root, "home") }, timeoutMs: 1, ...more(root) };
  const hidden = ["source", "source/.git", "all"].map((name) => join(root, name));
  const { policy, env } = policyFor(request, hidden);
  const rules = policy.rules
    .filter(({ path }) => path.startsWith(root))
    .map(({ access, path }) => `${access} ${path.slice(root.length + 1)}`);
  return { root, rules, env, links: policy.links };
}

describe("the policy", () => {
  const usual = ["hidden all", "hidden source", "write all/own", "write home/.npm", "hidden home/.aws"];

  test("hides the roots and credentials, then opens the place and the caches", () => {
    expect(plan().rules).toEqual(usual);
  });

  test("readable opens neither a whole root, nor one below it, and leaves the place writable", () => {
    const { rules } = plan((root) => ({ readable: [root, join(root, "source"), join(root, "all/own/a")] }));
    expect(rules).toEqual(usual);
  });

  test("readable opens a credential that it names exactly", () => {
    expect(plan((root) => ({ readable: [join(root, "home/.aws")] })).rules).not.toContain("hidden home/.aws");
    expect(plan((root) => ({ readable: [join(root, "home")] })).rules).toContain("hidden home/.aws");
  });

  test("past conversations are covered, and their own program may still write its state", () => {
    const { rules, env, root } = plan((root) => {
      const files = [".codex/sessions/a", ".codex/auth.json", ".codex/state_5.sqlite", ".claude/projects/a"];
      writeFiles(join(root, "home"), Object.fromEntries(files.map((path) => [path, ""])));
      return { writable: [join(root, "home/.codex")] };
    });
    expect(rules.filter((rule) => !usual.includes(rule))).toEqual([
      "write home/.codex",
      "blank home/.codex/sessions",
      "hidden home/.claude/projects",
      "hidden home/.codex/state_5.sqlite",
    ]);
    expect(env.CODEX_SQLITE_HOME).toContain(join(root, "all/own"));
  });

  test("a link inside a hidden folder is kept with what it leads to", () => {
    const { root, rules, links } = plan((root) => {
      symlinkSync("tools", join(root, "source/bin"));
      return { readable: [join(root, "source/bin/agent.js")] };
    });
    expect(rules).toContain("read source/tools/agent.js");
    expect(links).toEqual([{ path: join(root, "source/bin"), target: "tools" }]);
  });

  test("a cache that is missing or hidden moves to the scratch folder", () => {
    const { root, rules, env } = plan((root) => ({
      env: { HOME: join(root, "home"), PIP_CACHE_DIR: join(root, "source/tools") },
    }));
    expect(rules).toEqual(usual);
    expect(env.PIP_CACHE_DIR).toContain(join(root, "all/own"));
    expect(env.GOCACHE).toContain(join(root, "all/own"));
    expect(env.npm_config_cache).toBeUndefined();
  });
});

describe("the Seatbelt profile", () => {
  const folder = (access: "hidden" | "read" | "write", path: string) => ({ access, path, isFolder: true });

  test("denies writing, and lets inner rules follow outer ones", () => {
    const rules = [folder("hidden", "/w"), folder("write", "/w/a/own"), folder("read", "/w/tool")];
    const lines = seatbeltProfile({ rules, links: [{ path: "/w/link", target: "tool" }] }).split("\n");
    const expected = [
      "(version 1)",
      "(allow default)",
      "(deny file-write*)",
      '(deny file-read* file-write* (subpath "/w"))',
      '(deny network-outbound (remote unix-socket (subpath "/w")))',
      '(allow file-read* file-write* (subpath "/w/a/own"))',
      '(allow file-read* (subpath "/w/tool"))',
      '(allow file-read-metadata (literal "/w/link"))',
      '(allow file-read-metadata (literal "/w/a"))',
      '(allow file-read-data (literal "/w/a"))',
    ];
    expect(lines.filter((line) => expected.includes(line))).toEqual(expected);
  });

  test("a path stays one string", () => {
    const profile = seatbeltProfile({ rules: [folder("hidden", '/é "))(allow default)\\\n;')], links: [] });
    expect(profile).toContain(
      String.raw`(deny file-read* file-write* (subpath "/é \"))(allow default)\\\n;"))`,
    );
  });
});
