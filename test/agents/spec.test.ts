import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { billingNotices } from "../../src/agents/billing.js";
import { installedPresets, parseSpec, splitSpecList } from "../../src/agents/spec.js";
import { splitCommand } from "../../src/agents/split-command.js";
import { UsageError } from "../../src/support/errors.js";
import { tempDir, writeFiles } from "../helpers/repo.js";

describe("specs", () => {
  test.each([
    ["claude", { kind: "preset", name: "claude", model: undefined }],
    [" claude:opus[1m] ", { kind: "preset", name: "claude", model: "opus[1m]" }],
    ["opencode:ollama/llama3:8b", { kind: "preset", name: "opencode", model: "ollama/llama3:8b" }],
    ["openai:ft:gpt-5:x", { kind: "api", provider: "openai", model: "ft:gpt-5:x" }],
    ["claude -p", { kind: "command", argv: ["claude", "-p"] }],
    ["node '/my tools/agent.js' --fast", { kind: "command", argv: ["node", "/my tools/agent.js", "--fast"] }],
    ["run a;b $(c) *.js | ''", { kind: "command", argv: ["run", "a;b", "$(c)", "*.js", "|", ""] }],
  ])("reads %s", (text, spec) => {
    expect(parseSpec(text)).toEqual(spec);
  });

  test.each([
    ["", /empty/],
    ["''", /empty/],
    ["claude:", /claude:MODEL/],
    ["anthropic", /anthropic:MODEL/],
    ["codex:--yolo", /codex:MODEL/],
    ["claude:opus --verbose", /whole command/],
    ["node 'agent.js", /' quote that it never closes/],
    ['node "agent.js\\"', /" quote that it never closes/],
    ["node agent.js \\", /backslash/],
    ["node a\0b", /NUL/],
    ["x".repeat(100_001), /over 100000 characters/],
  ])("refuses bad spec %#", (text, message) => {
    expect(() => parseSpec(text)).toThrow(UsageError);
    expect(() => parseSpec(text)).toThrow(message);
  });

  test("commas split only a list of presets and API specs", () => {
    expect(splitSpecList(["claude, codex:gpt-5,", "openai:o3,gemini"])).toEqual([
      "claude",
      "codex:gpt-5",
      "openai:o3",
      "gemini",
    ]);
    const commands = ["node review.js --tags a,claude", "claude,./mine", "sh -c 'a,b'", ","];
    expect(splitSpecList(commands)).toEqual(commands);
  });

  test("a preset is installed when an executable file on PATH has its name", () => {
    const bin = tempDir();
    writeFiles(bin, { opencode: "", codex: "", gemini: "" });
    mkdirSync(join(bin, "claude"));
    for (const name of ["opencode", "codex"]) chmodSync(join(bin, name), 0o755);
    expect(installedPresets({ PATH: `/nowhere:${bin}` })).toEqual(["codex", "opencode"]);
    expect(installedPresets({})).toEqual([]);
  });

  test("billing is told once, for presets in use and keys that they obey", () => {
    const env = {
      ANTHROPIC_API_KEY: "key-value",
      OPENAI_API_KEY: "x",
      GEMINI_API_KEY: "x",
      CODEX_API_KEY: "",
      HOME: tempDir(),
    };
    const notices = billingNotices(["claude", "claude:opus", "codex", "openai:o3"], env);
    expect(notices).toEqual([
      expect.stringContaining("env -u ANTHROPIC_API_KEY"),
      expect.stringContaining("Whether codex uses a subscription or a metered key is not known"),
    ]);
    expect(notices.join()).not.toContain("key-value");
  });
});

describe("command splitting", () => {
  test("gives back any words that were quoted", () => {
    const word = fc.string({ unit: "binary" }).filter((text) => !text.includes("\0"));
    const quote = fc.constantFrom(
      (text: string) => `'${text.replaceAll("'", "'\\''")}'`,
      (text: string) => `"${text.replace(/["\\$`]/g, "\\$&")}"`,
    );
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.oneof(word, fc.string()), quote)), (words) => {
        const command = words.map(([text, quoted]) => quoted(text)).join(" \t");
        expect(splitCommand(command)).toEqual(words.map(([text]) => text));
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  test("agrees with sh", () => {
    const unit = fc.constantFrom("a", "é", "-", " ", "\t", "'", '"', "\\", "a\\\n");
    fc.assert(
      fc.property(fc.string({ unit, maxLength: 10 }), (text) => {
        const command = `first ${text} last`;
        const attempt = (split: () => string[]) => {
          try {
            return split();
          } catch {
            return "refused";
          }
        };
        const shell = () =>
          execFileSync("sh", ["-c", `printf '%s|' ${command}`], { encoding: "utf8", stdio: "pipe" });
        expect(attempt(() => splitCommand(command))).toEqual(attempt(() => shell().split("|").slice(0, -1)));
      }),
      { seed: 2, numRuns: 80 },
    );
  });
});
