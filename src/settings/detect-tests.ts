// The command that runs a commit's own tests. Each check runs several times, so it names those tests where it can.

import type { Repository } from "../workspace/repository.js";
import { detectAtHead, type Folder } from "./detect-folder.js";
import { nodeTestCommand } from "./detect-node.js";
import { usesPytest } from "./detect-python.js";

const MAVEN = "-B -q test -Dtest={classes} -Dsurefire.failIfNoSpecifiedTests=false";
const MAKES_VENV = /\.venv\b|\buv sync|_IN_PROJECT=/;

interface Language {
  /** Its test files. */
  readonly tests: RegExp;
  command(folder: Folder, initCommand: string): Promise<string | undefined>;
}

/** The first command whose marker is among the files. */
const byMarker =
  (commands: Readonly<Record<string, string>>): Language["command"] =>
  async ({ files }) =>
    Object.entries(commands).find(([marker]) => files.has(marker))?.[1];

const LANGUAGES: readonly Language[] = [
  {
    tests: /[._](test|spec)\.[cm]?[jt]sx?$|^(tests?|__tests__)\/.*\.[cm]?[jt]sx?$/,
    command: nodeTestCommand,
  },
  { tests: /(^|\/)test[^/]*\.py$|_test\.py$/, command: pythonTestCommand },
  {
    tests: /_test\.go$/,
    command: byMarker({ "go.mod": "go test {folders}", "go.work": "go test {folders}" }),
  },
  { tests: /\.rs$/, command: byMarker({ "Cargo.toml": "cargo test --workspace" }) },
  {
    tests: /(Tests?|Spec|IT)\.(java|kt|scala|groovy)$/,
    command: byMarker({
      mvnw: `./mvnw ${MAVEN}`,
      "pom.xml": `mvn ${MAVEN}`,
      gradlew: "./gradlew --no-daemon test",
      "build.gradle": "gradle --no-daemon test",
      "build.gradle.kts": "gradle --no-daemon test",
    }),
  },
  { tests: /_spec\.rb$/, command: byMarker({ ".rspec": "bundle exec rspec {files}" }) },
  { tests: /_test\.exs$/, command: byMarker({ "mix.exs": "mix test {files}" }) },
];

/** For the language with the most tests, or failing that a Makefile's. `initCommand` prepares its workspaces. */
export function detectTestCommand(
  repo: Repository,
  folder: string,
  initCommand: string | null,
): Promise<string | null> {
  return detectAtHead(repo, folder, async (at) => {
    const counted = LANGUAGES.map((language) => ({
      ...language,
      count: [...at.files].filter((path) => language.tests.test(path)).length,
    }));
    for (const { command } of counted.sort((a, b) => b.count - a.count)) {
      const found = await command(at, initCommand ?? "");
      if (found) return found;
    }
    const makefile = await at.read("Makefile");
    const target = ["test", "check"].find((name) => new RegExp(`^${name} ?:(?!=)`, "m").test(makefile));
    return target ? `make ${target}` : null;
  });
}

async function pythonTestCommand({ files, read }: Folder, initCommand: string): Promise<string | undefined> {
  const python = MAKES_VENV.test(initCommand) ? ".venv/bin/python" : "python3";
  if (await usesPytest(files, read)) return `${python} -m pytest -q {files}`;
  if (![...files].some((path) => /(^|\/)test[^/]*\.py$/.test(path))) return undefined;
  return files.has("manage.py") ? `${python} manage.py test` : `${python} -m unittest {files}`;
}
