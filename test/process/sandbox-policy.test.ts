import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import type { ProcessRequest } from "../../src/process/launcher.js";
import { denialIn } from "../../src/process/sandbox/denial.js";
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

describe("a moved cache", () => {
  test.each([
    [".npmrc", "fund=false\r\ncache = ~/moved ; note\r\n"],
    [".npmrc", `store-dir=\${HOME}/moved`],
    [".config/pnpm/config.yaml", "storeDir: '~/moved'"],
    [".yarnrc", 'cache-folder "HOME/moved"'],
    [".yarnrc.yml", "globalFolder: HOME/moved"],
    [".bunfig.toml", '[install.cache]\ndir = "~/moved"'],
    [".config/pip/pip.conf", "\uFEFF[global]\ncache-dir = HOME/moved"],
    [".config/uv/uv.toml", 'cache-dir = "HOME/moved" # note'],
    [".config/go/env", "GOMODCACHE=HOME/moved"],
    [
      ".m2/settings.xml",
      `<localRepository>\${user.home}/moved</localRepository><!-- <localRepository>/x</localRepository> -->`,
    ],
  ])("can be written where the user's %s puts it: %j", (file, text) => {
    const { rules } = plan((root) => {
      const home = join(root, "home");
      writeFiles(home, { [file]: text.replace("HOME/", `${home}/`), "moved/a": "" });
      return {};
    });
    expect(rules).toContain("write home/moved");
  });

  test("stays shut where the project's settings put it, and the tool is sent to the user's", () => {
    const { rules, env, root } = plan((root) => {
      writeFiles(root, { "all/own/.npmrc": `cache=${root}/home/work`, "home/work/a": "" });
      return {};
    });
    expect(rules).not.toContain("write home/work");
    expect(env.npm_config_cache).toBe(join(root, "home/.npm"));
  });

  test("is left alone where the project keeps it in its own tree", () => {
    const { env } = plan((root) => {
      writeFiles(root, { "all/own/.npmrc": "cache=.offline" });
      return {};
    });
    expect(env.npm_config_cache).toBeUndefined();
  });

  test("never opens the whole home", () => {
    const { rules, env, root } = plan((root) => {
      writeFiles(root, { "home/.npmrc": "cache=~/" });
      return {};
    });
    expect(rules).not.toContain("write home");
    expect(env.npm_config_cache).toContain(join(root, "all/own"));
  });

  test("of uv's Pythons can be written", () => {
    const { rules } = plan((root) => {
      writeFiles(root, { "data/uv/python/cpython-3.12/a": "" });
      return { env: { HOME: join(root, "home"), XDG_DATA_HOME: join(root, "data") } };
    });
    expect(rules.filter((rule) => rule.includes("uv/"))).toEqual(["write data/uv/python"]);
  });

  test("of toolchains takes new ones, and those that are there stay read-only", () => {
    const folder = "home/.rustup/toolchains";
    const { rules } = plan((root) => {
      writeFiles(join(root, folder), { "stable/bin/rustc": "" });
      return {};
    });
    expect(rules.filter((rule) => rule.includes("rustup"))).toEqual([
      `write ${folder}`,
      `read ${folder}/stable`,
    ]);
  });
});

test.each([
  ["CURSOR_CONFIG_DIR", "chats"],
  ["XDG_CONFIG_HOME", "cursor/chats"],
  ["XDG_CONFIG_HOME", "Cursor/User/workspaceStorage"],
  ["XDG_CONFIG_HOME", "Code/User/globalStorage/state.vscdb"],
  ["XDG_STATE_HOME", "opencode/prompt-history.jsonl"],
  ["CODEX_SQLITE_HOME", "state_5.sqlite"],
  ["OPENCODE_DB", ""],
  ["AIDER_CHAT_HISTORY_FILE", ""],
])("conversations that %s moves are hidden: %s", (variable, path) => {
  const { rules } = plan((root) => {
    writeFiles(root, { [join("moved", path)]: "decoy" });
    return { env: { HOME: join(root, "home"), [variable]: join(root, "moved") } };
  });
  expect(rules).toContain(`hidden ${join("moved", path)}`);
});

test.each([
  ["sh: 1: cannot create /home/a b/c d: Read-only file system", "/home/a b/c d"],
  ["java.io.FileNotFoundException: /opt/x/y.log (Read-only file system)", "/opt/x/y.log"],
  ["EROFS: read-only file system, copyfile '/w/a' -> '/opt/b'", "/opt/b"],
  ["mkdir: cannot create directory ‘../../up’: Read-only file system", "/w/up"],
  [
    "error: Failed to initialize cache at `/opt/uv`\n  Caused by: Read-only file system (os error 30)",
    "/opt/uv",
  ],
  ["npm error path /opt/npm\nnpm error errno EROFS\nnpm error rofs Try another disk", "/opt/npm"],
  [
    'Failed to open the lock at "locks": Read-only file system',
    "a path outside its workspace, which it does not give in full",
  ],
])("a denial gives the whole path: %j", (output, path) => {
  expect(denialIn(output, "/w/a/repo")).toContain(`denied it ${path}. Pass --writable`);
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

  test("lets mktemp, pnpm and Java write where they ignore TMPDIR, and no other file there", () => {
    const profile = seatbeltProfile({ rules: [], links: [] });
    const patterns = [...profile.matchAll(/regex #"([^"]+)"| #"([^"]+)"/g)].map(
      ([, a, b]) => new RegExp(a ?? b),
    );
    const isAllowed = (path: string) => patterns.some((pattern) => pattern.test(path));
    const inTemp = (name: string) => `/private/var/folders/90/abc/T/${name}`;
    const needed = ["tmp.3weETi2UK3", "probe-XXXXXX.p9ZBhkfRTz/a", ".java_pid12"].map(inTemp);
    expect(
      [...needed, "/private/tmp/pnpm-store-operation-locks-501/a"].filter((path) => !isAllowed(path)),
    ).toEqual([]);
    expect([inTemp("notes.txt"), inTemp("nightschool-501/a"), "/private/tmp/a"].filter(isAllowed)).toEqual(
      [],
    );
  });

  test("a path stays one string", () => {
    const profile = seatbeltProfile({ rules: [folder("hidden", '/é "))(allow default)\\\n;')], links: [] });
    expect(profile).toContain(
      String.raw`(deny file-read* file-write* (subpath "/é \"))(allow default)\\\n;"))`,
    );
  });
});
