import { shellQuote } from "../support/text.js";
import { listFilesAt, type Repository, readFileAt } from "../workspace/repository.js";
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

/**
 * What installs this repository's dependencies, or failing that those of the package in `folder`. It goes by
 * HEAD, since a workspace has only committed files.
 */
export async function detectInitCommand(repo: Repository, folder = ""): Promise<string | null> {
  const paths = await listFilesAt(repo.root, repo.head);
  const atRoot = await detectBelow(repo, paths, "");
  if (atRoot !== null || folder === "") return atRoot;
  const inFolder = await detectBelow(repo, paths, `${folder}/`);
  return inFolder && `cd ${shellQuote(folder)} && ${inFolder}`;
}

async function detectBelow(
  repo: Repository,
  paths: readonly string[],
  prefix: string,
): Promise<string | null> {
  const files = new Set(
    paths.filter((path) => path.startsWith(prefix)).map((path) => path.slice(prefix.length)),
  );
  const read = async (path: string): Promise<string> => {
    const bytes = files.has(path) ? await readFileAt(repo.root, repo.head, prefix + path) : null;
    return bytes?.toString().replace(/^\uFEFF/, "") ?? "";
  };
  const first = (installers: readonly Installer[]): string | undefined =>
    installers.find(([marker]) => files.has(marker))?.[1];
  const commands = [
    first(nodeInstallers(files, await read("package.json"))),
    await pythonInstaller(files, read),
    ...OTHER_LANGUAGES.map(first),
  ];
  const command = commands.filter(Boolean).join(" && ");
  // Otherwise each attempt compiles every dependency. The cache takes a Cargo build only where it comes first.
  return command === "cargo fetch" ? `${command} && cargo test --no-run` : command || null;
}

function nodeInstallers(files: ReadonlySet<string>, manifest: string): Installer[] {
  const [, declared, major] = /"packageManager"\s*:\s*"(npm|pnpm|yarn|bun)@(\d+)/.exec(manifest) ?? [];
  const isModernYarn = files.has(".yarnrc.yml") || (declared === "yarn" && Number(major) >= 2);
  const installers: Installer[] = [
    ["pnpm-lock.yaml", "pnpm install --frozen-lockfile"],
    ["yarn.lock", `yarn install ${isModernYarn ? "--immutable" : "--frozen-lockfile"}`],
    ["bun.lock", "bun install --frozen-lockfile"],
    ["bun.lockb", "bun install --frozen-lockfile"],
    ["package-lock.json", "npm ci"],
    ["npm-shrinkwrap.json", "npm ci"],
    ["package.json", `${declared ?? "npm"} install`],
  ];
  // A lockfile of another manager is left over from before a switch.
  return installers.filter(([, command]) => declared === undefined || command.startsWith(`${declared} `));
}
