import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";

const PINNED = {
  claude: ["@anthropic-ai/claude-code", "2.1.353"],
  codex: ["@openai/codex", "0.177.3"],
  gemini: ["@google/gemini-cli", "0.72.0"],
  opencode: ["opencode-ai", "1.19.5"],
  opencode2: ["@opencode/cli", "2.2.5"],
  copilot: ["@github/copilot", "1.0.102"],
  pnpm: ["pnpm", "12.30.1"],
};
type Program = keyof typeof PINNED;
const CACHE = process.env.NIGHTSCHOOL_AGENT_CACHE ?? join(tmpdir(), "nightschool-agent-clis");

const folderOf = (name: Program) => join(CACHE, `${name}-${PINNED[name][1]}`);
export const binFolder = (name: Program) => join(folderOf(name), "node_modules", ".bin");

/** Installs the pinned version from npm, unless an earlier run has. */
export async function install(name: Program) {
  if (existsSync(binFolder(name))) return;
  const [npmPackage, version] = PINNED[name];
  mkdirSync(CACHE, { recursive: true });
  // An install that is cut short must not look like a finished one.
  const draft = mkdtempSync(join(CACHE, "draft-"));
  try {
    const manifest = { dependencies: { [npmPackage]: version }, allowScripts: { [npmPackage]: true } };
    writeFileSync(join(draft, "package.json"), JSON.stringify(manifest));
    await execa("npm", ["install", "--prefix", draft, "--no-audit", "--no-fund"], { cwd: draft });
    if (!existsSync(folderOf(name))) renameSync(draft, folderOf(name));
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}
