import type { Repository } from "../workspace/repository.js";
import { detectAtHead, type Folder } from "./detect-folder.js";
import { readPackage } from "./detect-node.js";
import { pythonInstaller } from "./detect-python.js";

/** A file that marks an installer, and the command for it. */
type Installer = readonly [marker: string, command: string];

/** Within one language the first match wins. */
const OTHER_LANGUAGES: readonly (readonly Installer[])[] = [
  [["Cargo.toml", "cargo fetch"]],
  [
    ["go.mod", "go mod download"],
    ["go.work", "go mod download"],
  ],
  [
    ["mvnw", "./mvnw -B -q test-compile"],
    ["pom.xml", "mvn -B -q test-compile"],
    ["gradlew", "./gradlew --no-daemon testClasses"],
    ["build.gradle", "gradle --no-daemon testClasses"],
    ["build.gradle.kts", "gradle --no-daemon testClasses"],
  ],
  [["Gemfile", "bundle config set --local path vendor/bundle && bundle install"]],
  [["composer.json", "composer install --no-interaction"]],
  [["mix.exs", "mix deps.get"]],
];

/** What installs this repository's dependencies, or failing that those of the package in `folder`. */
export function detectInitCommand(repo: Repository, folder = ""): Promise<string | null> {
  return detectAtHead(repo, folder, installerOf);
}

async function installerOf(folder: Folder): Promise<string | null> {
  const { files, read } = folder;
  const first = (installers: readonly Installer[]): string | undefined =>
    installers.find(([marker]) => files.has(marker))?.[1];
  const commands = [
    (await readPackage(folder))?.installCommand,
    await pythonInstaller(files, read),
    ...OTHER_LANGUAGES.map(first),
  ];
  const command = commands.filter(Boolean).join(" && ");
  // Otherwise each attempt compiles every dependency. The cache takes a Cargo build only where it comes first.
  return command === "cargo fetch" ? `${command} && cargo test --no-run` : command || null;
}
