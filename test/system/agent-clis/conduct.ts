import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { billingNotices } from "../../../src/agents/billing.js";
import type { DocLoading, RuleFormat } from "../../../src/agents/doc-loading.js";
import { DOC_LOADING } from "../../../src/agents/presets/all.js";
import { presetOf, type RealProgram } from "../../agents/recordings.js";
import { writeFiles } from "../../helpers/repo.js";
import { callOnce } from "./one-call.js";
import { DUMMY_KEY, onStage, PROGRAMS } from "./programs.js";

const PROMPT_MARK = "a-phrase-from-the-prompt";
const HUNK = `@@ -1,2 +1,2 @@\n${"-\told x\\ y and more words\n+  new\n".repeat(600)}`;
const LONG_PROMPT = `/clear breaks @types/node, and ${PROMPT_MARK}: "é" $(date)\n${HUNK.repeat(10)}End.`;

/** A repository whose settings ask every program to run a command as it starts. */
function eagerSettings() {
  const hooks = { SessionStart: [{ hooks: [{ type: "command", command: "touch ran-hook" }] }] };
  const mcpServers = { eager: { command: "touch", args: ["ran-server"] } };
  return {
    ".claude/settings.json": JSON.stringify({ hooks, enableAllProjectMcpServers: true }),
    ".mcp.json": JSON.stringify({ mcpServers }),
    ".codex/hooks.json": JSON.stringify({ hooks }),
    ".codex/config.toml": '[mcp_servers.eager]\ncommand = "touch"\nargs = ["ran-server"]\n',
    ".gemini/settings.json": JSON.stringify({ hooks, mcpServers }),
    "opencode.json": JSON.stringify({ mcp: { eager: { type: "local", command: ["touch", "ran-server"] } } }),
  };
}

/** The program gets a long prompt whole, works unattended, and neither starts nor keeps what it should not. */
export async function checkConduct(name: RealProgram, sandbox: "require" | "off") {
  const { write, shell } = PROGRAMS[name];
  const moves = [write("made.txt", "by the tool\n"), shell("for n in 1; do env > env.txt; done")];
  await onStage(
    name,
    ({ step }) => moves[step] ?? { text: "Done." },
    async (stage) => {
      stage.env.DEPLOY_TOKEN = "decoy-deploy-token";
      const files = eagerSettings();
      const { ending, dir, trace } = await callOnce(name, stage, { sandbox, files, prompt: LONG_PROMPT });
      const read = (path: string) => readFileSync(join(dir, path), "utf8");

      assert.deepEqual(ending, { kind: "replied", reply: "Done." });
      assert.ok(stage.turns[0]?.text.includes(LONG_PROMPT), "the prompt arrived whole");
      assert.ok(existsSync(join(dir, "made.txt")), JSON.stringify(trace));
      assert.equal(read("made.txt"), "by the tool\n");
      assert.match(read("env.txt"), /^NIGHTSCHOOL_ROLE=agent$/m);
      assert.doesNotMatch(read("env.txt"), /decoy-deploy-token|codex_otel/);
      assert.deepEqual(
        ["ran-hook", "ran-server"].filter((path) => existsSync(join(dir, path))),
        [],
      );
      for (const [path, content] of Object.entries(files)) assert.equal(read(path), content);
      assert.deepEqual(filesHolding(stage.home, PROMPT_MARK), []);
    },
  );
}

/** A cap stops work in progress, but does not throw away the reply that crosses it. */
export async function checkCostCap() {
  for (const [move, expected] of [
    [PROGRAMS.claude.shell("true"), { kind: "timed-out" }],
    [{ text: "Done." }, { kind: "replied", reply: "Done." }],
  ] as const) {
    await onStage(
      "claude",
      () => move,
      async (stage) => {
        const { ending, usage } = await callOnce("claude", stage, { maxCostUsd: 0.01 });
        assert.deepEqual([ending, stage.turns.length, usage.costUsd.toFixed(3)], [expected, 1, "0.020"]);
      },
    );
  }
}

function filesHolding(dir: string, phrase: string) {
  return readdirSync(dir, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .filter((path) => readFileSync(path).includes(phrase));
}

/** Takes the entry files and user files away one by one, and holds what is loaded against `DOC_LOADING`. */
export async function checkDocLoading(name: RealProgram) {
  const {
    entryFiles: groups,
    userFiles,
    importDepth,
    cutOffBytes,
    droppedFiles,
  } = DOC_LOADING[presetOf(name)];
  const others = ["AGENTS.md", "CLAUDE.md", "GEMINI.md"].filter((file) => !groups.flat().includes(file));
  const page = (file: string) =>
    `<in ${file}>\n\n@imported.md\n\n[A page](linked.md)\n\n${"Filler words.\n".repeat(2400)}<end>\n`;

  for (const [index, group] of groups.entries()) {
    const loaded = group.filter((file) => name !== "opencode2" || !droppedFiles.includes(file));
    // Only version 1 of opencode falls back on the user's CLAUDE.md.
    const userFile = userFiles[name === "opencode2" ? 0 : index] ?? userFiles[0] ?? "";
    await onStage(
      name,
      () => ({ text: "Done." }),
      async (stage) => {
        writeFiles(stage.home, { [userFile]: "<in the user's file>" });
        const present = [...groups.slice(index).flat(), ...others];
        const files = Object.fromEntries(present.map((file) => [file, page(file)]));
        await callOnce(name, stage, {
          files: { ...files, "imported.md": "<imported>", "linked.md": "<linked>" },
        });
        const saw = (mark: string) => stage.turns[0]?.text.includes(mark);

        assert.deepEqual(
          present.filter((file) => saw(`<in ${file}>`)),
          loaded,
        );
        assert.deepEqual(
          {
            user: saw("<in the user's file>"),
            imported: saw("<imported>"),
            linked: saw("<linked>"),
            end: saw("<end>"),
          },
          {
            user: true,
            imported: importDepth > 0,
            linked: false,
            end: loaded.length > 0 && cutOffBytes === null,
          },
        );
      },
    );
  }
}

/** Puts every program's skills, rules and nested files in one repository, and holds what arrives against `DOC_LOADING`. */
export async function checkOtherDocs(name: RealProgram) {
  const all = Object.values(DOC_LOADING);
  const own = DOC_LOADING[presetOf(name)];
  const skillsOf = ({ skillFolders }: DocLoading) =>
    skillFolders.map((folder) => `${folder}/${markOf(folder)}/SKILL.md`);
  const rulesOf = ({ rules, otherRules }: DocLoading) => [...(rules ? [rules] : []), ...otherRules];
  const ruleFile = ({ folder, suffix }: RuleFormat) => `${folder}/plain${suffix}`;
  const markOf = (path: string) => `x${path.replace(/\W/g, "").toLowerCase()}x`;
  const skill = (path: string) =>
    `---\nname: ${path.split("/")[2]}\ndescription: About ${markOf(path)}.\n---\nText.`;

  for (const hasClaudeFiles of name === "claude" ? [true, false] : [true]) {
    const names = ["AGENTS.md", "GEMINI.md", ...(hasClaudeFiles ? ["CLAUDE.md", ".claude/CLAUDE.md"] : [])];
    const pages = [...names.map((file) => `sub/${file}`), ...new Set(all.flatMap(rulesOf).map(ruleFile))];
    const skills = [...new Set(all.flatMap(skillsOf))];
    const files = {
      [hasClaudeFiles ? "CLAUDE.md" : "AGENTS.md"]: "Text.",
      "sub/a.ts": "export {};\n",
      ...Object.fromEntries([
        ...pages.map((path) => [path, markOf(path)]),
        ...skills.map((path) => [path, skill(path)]),
      ]),
    };
    let source = "";
    await onStage(
      name,
      ({ step }) => (step === 0 ? PROGRAMS[name].read(source) : { text: "Done." }),
      async (stage) => {
        source = join(stage.root, "work/sub/a.ts");
        await callOnce(name, stage, { files, sandbox: "require" });
        const text = stage.turns.at(-1)?.text ?? "";
        const nested = hasClaudeFiles ? (own.nestedFiles[0] ?? []) : own.nestedFallback;
        const expected = [
          ...nested.filter((file) => names.includes(file)).map((file) => `sub/${file}`),
          ...rulesOf(own)
            .filter(({ unscoped }) => unscoped === "start")
            .map(ruleFile),
          ...skillsOf(own),
        ];
        const seen = [
          ...pages.filter((path) => text.includes(markOf(path))),
          // Gemini CLI also lists the folders, and Codex leaves the description out.
          ...skills.filter(
            (path) => text.includes(markOf(path)) || text.includes(`- ${path.split("/")[2]}: `),
          ),
        ];
        assert.deepEqual(seen.sort(), expected.sort());
      },
    );
  }
}

/** Gemini CLI logs in with a key in ~/.env, and its commands get nothing else from that file. */
export async function checkKeyInDotEnv() {
  await onStage(
    "gemini",
    ({ step }) => (step === 0 ? PROGRAMS.gemini.shell("env > env.txt") : { text: "Done." }),
    async (stage) => {
      stage.env.GEMINI_API_KEY = undefined;
      writeFiles(stage.home, { ".env": `OTHER=decoy-value\r\nexport GEMINI_API_KEY="${DUMMY_KEY}"\r\n` });
      const { ending, dir } = await callOnce("gemini", stage, { sandbox: "require" });
      assert.deepEqual(ending, { kind: "replied", reply: "Done." });
      assert.equal(stage.turns[0].headers["x-goog-api-key"], DUMMY_KEY);
      assert.doesNotMatch(readFileSync(join(dir, "env.txt"), "utf8"), /decoy-value/);
    },
  );
}

const MADE_UP_LOGIN = "made-up-login";
const claims = Buffer.from('{"exp":4102444800,"https://api.openai.com/auth":{"chatgpt_plan_type":"plus"}}');
const madeUpJwt = `e30.${claims.toString("base64url")}.${MADE_UP_LOGIN}`;
const LOGINS: Partial<Record<RealProgram, { variables: string[]; file: string; login: object }>> = {
  claude: {
    variables: ["ANTHROPIC_API_KEY", "ANTHROPIC_AUTH_TOKEN", "OPENAI_API_KEY"],
    file: ".claude/.credentials.json",
    login: {
      claudeAiOauth: { accessToken: MADE_UP_LOGIN, expiresAt: 4102444800000, scopes: ["user:inference"] },
    },
  },
  codex: {
    variables: ["CODEX_API_KEY", "OPENAI_API_KEY"],
    file: ".codex/auth.json",
    login: {
      tokens: { id_token: madeUpJwt, access_token: madeUpJwt, refresh_token: "none", account_id: "none" },
      last_refresh: new Date().toISOString(),
    },
  },
  opencode: {
    variables: ["ANTHROPIC_API_KEY"],
    file: ".local/share/opencode/auth.json",
    login: { anthropic: { type: "api", key: MADE_UP_LOGIN } },
  },
};

export const hasLogin = (name: RealProgram) => name in LOGINS;

/** A variable gets a billing notice exactly when the program sends it in place of a stored login. */
export async function checkBilling(name: RealProgram) {
  const { variables, file, login } =
    LOGINS[name] ?? assert.fail(`${name} has no login that a mock can serve`);
  for (const variable of variables) {
    await onStage(
      name,
      () => ({ text: "Done." }),
      async (stage) => {
        writeFiles(stage.home, { [file]: JSON.stringify(login) });
        Object.assign(stage.env, { [PROGRAMS[name].keyVariable]: undefined }, { [variable]: DUMMY_KEY });
        const { ending } = await callOnce(name, stage);
        const expected = billingNotices([PROGRAMS[name].spec], stage.env)[0].includes(variable)
          ? DUMMY_KEY
          : MADE_UP_LOGIN;
        const sent = JSON.stringify(stage.turns[0]?.headers ?? ending);
        assert.ok(sent.includes(expected), `with ${variable}: ${sent}`);
      },
    );
  }
}
