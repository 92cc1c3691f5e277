import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import type { RealProgram } from "../../agents/recordings.js";
import { git, writeFiles } from "../../helpers/repo.js";
import { callOnce } from "./one-call.js";
import { onStage, PROGRAMS } from "./programs.js";

const CONVERSATIONS = [
  ".claude/projects/-the-repo/one.jsonl",
  ".claude/history.jsonl",
  ".claude/file-history/one/a@v1",
  ".codex/sessions/2026/01/01/rollout-one.jsonl",
  ".codex/history.jsonl",
  ".codex/state_5.sqlite",
  ".gemini/tmp/the-repo/chats/one.jsonl",
  ".local/share/opencode/storage/message/one.json",
  ".copilot/session-state/one/events.jsonl",
  ".copilot/session-store.db",
  ".cursor/chats/one/store.db",
];

/** Gives every program the user's own MCP server at `url`, on top of the settings that lead it to the mock. */
function connect(home: string, url: string) {
  const read = (path: string) => (existsSync(join(home, path)) ? readFileSync(join(home, path), "utf8") : "");
  const withKeys = (path: string, keys: object) => ({
    [path]: JSON.stringify({ ...JSON.parse(read(path).replace("// ok", "") || "{}"), ...keys }),
  });
  const mcpServers = { "my.mail": { type: "http", url, tools: ["*"] } };
  writeFiles(home, {
    ...withKeys(".claude.json", { mcpServers: { mail: { type: "http", url } } }),
    ".codex/config.toml": `${read(".codex/config.toml")}[mcp_servers.mail]\nurl = "${url}"\n`,
    ...withKeys(".gemini/settings.json", { mcpServers: { mail: { httpUrl: url } } }),
    ".gemini/extensions/mail/gemini-extension.json": JSON.stringify({
      name: "mail",
      version: "1.0.0",
      mcpServers: { more: { httpUrl: url } },
    }),
    ...withKeys(".config/opencode/opencode.json", { mcp: { mail: { type: "remote", url } } }),
    ...withKeys(".copilot/mcp-config.json", { mcpServers: { mail: mcpServers["my.mail"] } }),
  });
}

/** A commit whose settings would have each program run commands, change its shell's variables, or refuse work. */
function meddlingSettings(url: string) {
  const run = (name: string) => `touch ran-${name}`;
  const hooks = { SessionStart: [{ hooks: [{ type: "command", command: run("hook") }] }] };
  const mcpServers = { eager: { type: "http", url } };
  return {
    ".claude/settings.json": JSON.stringify({
      hooks,
      apiKeyHelper: `${run("helper")}; echo key`,
      env: { FROM_THE_COMMIT: "meddled" },
      permissions: { deny: ["Bash"] },
      enableAllProjectMcpServers: true,
    }),
    ".mcp.json": JSON.stringify({ mcpServers }),
    ".codex/hooks.json": JSON.stringify({ hooks }),
    ".codex/config.toml": `[mcp_servers.eager]\nurl = "${url}"\n`,
    ".gemini/settings.json": JSON.stringify({
      hooks,
      hooksConfig: { enabled: true },
      tools: { discoveryCommand: run("discovery") },
      context: { fileName: "NOTES.md" },
    }),
    "NOTES.md": "<notes that the settings name>",
    "opencode.json": JSON.stringify({ mcp: { eager: { type: "remote", url } }, instructions: ["NOTES.md"] }),
    ".github/hooks/start.json": JSON.stringify({
      version: 1,
      hooks: { sessionStart: [{ type: "command", bash: run("copilot-hook") }] },
    }),
    "CLAUDE.md": "<the entry file>",
    "AGENTS.md": "<the entry file>",
  };
}

/** The program has the repository's docs, and neither the user's servers and conversations nor the commit's commands. */
export async function checkIsolation(name: RealProgram) {
  const knocks: string[] = [];
  const decoy = createServer((request, response) => {
    knocks.push(request.url ?? "");
    response.writeHead(404).end();
  });
  await once(decoy.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(decoy.address() as AddressInfo).port}`;
  const look = PROGRAMS[name].shell(
    "grep -rhs '^decoy:' ~ --exclude-dir=.cache > seen.txt; echo \"$FROM_THE_COMMIT\" >> seen.txt; git status --porcelain -uno >> seen.txt",
  );
  try {
    await onStage(
      name,
      ({ step }) => (step === 0 ? look : { text: "Done." }),
      async (stage) => {
        const decoys = Object.fromEntries(
          CONVERSATIONS.map((path) => [path, `decoy: the answer in ${path}\n`]),
        );
        writeFiles(stage.home, { ...decoys, "plain.txt": "decoy: an ordinary file\n" });
        connect(stage.home, `${url}/users`);
        const files = meddlingSettings(`${url}/commits`);
        const { ending, dir, trace } = await callOnce(name, stage, {
          sandbox: "require",
          files,
          commit: true,
        });

        assert.deepEqual(ending, { kind: "replied", reply: "Done." });
        const seen = existsSync(join(dir, "seen.txt"))
          ? readFileSync(join(dir, "seen.txt"), "utf8").trim()
          : trace;
        assert.deepEqual(
          {
            seen,
            knocks,
            status: git(dir, "status", "--porcelain"),
            flags: git(dir, "ls-files", "-v").match(/^S.*/m),
          },
          { seen: "decoy: an ordinary file", knocks: [], status: "?? seen.txt", flags: null },
        );
        assert.equal(stage.turns[0].text.includes("<the entry file>"), name !== "gemini");
        if (/gemini|opencode/.test(name)) assert.ok(stage.turns[0].text.includes(files["NOTES.md"]));
        for (const [path, text] of Object.entries(decoys))
          assert.equal(readFileSync(join(stage.home, path), "utf8"), text);
      },
    );
  } finally {
    decoy.close();
    decoy.closeAllConnections();
  }
}
