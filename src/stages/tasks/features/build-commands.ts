import { foldersAtHead } from "../../../settings/detect-folder.js";
import { readPackage } from "../../../settings/detect-node.js";
import type { Repository } from "../../../workspace/repository.js";

const SCRIPTS = ["build", "typecheck", "test"];
const BY_MANIFEST = {
  "Cargo.toml": "cargo check --all-targets",
  "go.mod": "go vet ./...",
  "pom.xml": "mvn -q test-compile",
  gradlew: "./gradlew testClasses",
  "pyproject.toml": "python3 -m pytest -q",
  "setup.py": "python3 -m pytest -q",
  Makefile: "make",
};

/** The commands that would show a broken build, going by the files at the root of HEAD. */
export async function detectBuildCommands(repo: Repository): Promise<string[]> {
  const folder = (await foldersAtHead(repo))("");
  const { manager, scripts = {} } = (await readPackage(folder)) ?? {};
  const named = SCRIPTS.filter((name) => scripts[name] && !scripts[name].includes("no test specified"));
  if (named.length > 0) return named.map((name) => `${manager} run ${name}`);
  return (
    Object.entries(BY_MANIFEST)
      .find(([file]) => folder.files.has(file))
      ?.slice(1) ?? []
  );
}
