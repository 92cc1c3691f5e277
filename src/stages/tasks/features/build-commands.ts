import { z } from "zod";
import { listFilesAt, type Repository, readFileAt } from "../../../workspace/repository.js";

const SCRIPTS = ["build", "typecheck", "test"];
const RUNNERS = { "pnpm-lock.yaml": "pnpm", "yarn.lock": "yarn", "bun.lock": "bun", "bun.lockb": "bun" };
const BY_MANIFEST = {
  "Cargo.toml": "cargo check --all-targets",
  "go.mod": "go vet ./...",
  "pom.xml": "mvn -q test-compile",
  gradlew: "./gradlew testClasses",
  "pyproject.toml": "python3 -m pytest -q",
  "setup.py": "python3 -m pytest -q",
  Makefile: "make",
};

const manifestSchema = z.object({ scripts: z.record(z.string(), z.string()) });

/** The commands that would show a broken build, going by the files at the root of HEAD. */
export async function detectBuildCommands({ root, head }: Repository): Promise<string[]> {
  const files = new Set(await listFilesAt(root, head));
  const firstMatch = (table: Record<string, string>): string | undefined =>
    Object.entries(table).find(([file]) => files.has(file))?.[1];
  const scripts = scriptsIn(await readFileAt(root, head, "package.json"));
  const named = SCRIPTS.filter((name) => scripts[name] && !scripts[name].includes("no test specified"));
  if (named.length > 0) return named.map((name) => `${firstMatch(RUNNERS) ?? "npm"} run ${name}`);
  const command = firstMatch(BY_MANIFEST);
  return command ? [command] : [];
}

function scriptsIn(manifest: Buffer | null): Record<string, string> {
  try {
    return manifestSchema.parse(JSON.parse(manifest?.toString().trim() ?? "")).scripts;
  } catch {
    return {};
  }
}
